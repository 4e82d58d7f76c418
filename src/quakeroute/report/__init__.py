"""The report page, the vehicle sheets and the exports of a finished study."""

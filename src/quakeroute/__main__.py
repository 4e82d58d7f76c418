from quakeroute.cli.main import main

raise SystemExit(main())

"""A plan for `line_instance` that is small enough to work out on paper."""


def line_plan_json():
    """D1 is ready at 30. Its truck is at P1 at 40 and P2 at 52; the helicopter at 57 and 62."""

    def stop(point, arrival, units):
        return {"point": point, "route": 0, "arrival": arrival, "load": {"good1": units}}

    tour = {"depot": "D1", "vehicle_type": "type1", "return_route": 0}
    tour["stops"] = [stop("P1", 40, 10), stop("P2", 52, 8)]
    flight = {"centre": "C1", "stops": [stop("P1", 57, 4), stop("P2", 62, 3)]}
    return {
        "format_version": 1,
        "depots": ["D1"],
        "hauls": [{"centre": "C1", "depot": "D1", "haulers": 1, "load": {"good1": 18}}],
        "scenarios": {"s1": {"tours": [tour], "updates": {"u1": {"flights": [flight]}}}},
    }


# P2 is 2 short, then 3. Money: depot 100, goods 36, hauler 10, truck 5 + 40, flight 50 + 160 + 14.
LINE_OBJECTIVES = (2 + 3, 57 + 62, 100 + 36 + 10 + 45 + 224)

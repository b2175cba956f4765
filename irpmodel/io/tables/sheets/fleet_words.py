"""The usual headers of a table of vehicles, and of the columns that restrict a fleet at a site.

As in `headers.SPELLINGS`, a header in an earlier group beats one in a later group.
"""

from itertools import product


def _joined(*parts: str) -> str:
    """Each way to take one word of each part. A dash stands for no word."""
    choices = product(*(part.split() for part in parts))
    return " ".join("".join(choice).replace("-", "") for choice in choices) + " "


_TRUCK = "vehicle truck lorry"
_TRUCKS = "vehicles trucks lorries vehicle truck vehicletypes trucktypes vehicletype trucktype"
_DEPOTS = "depots depot dcs dc warehouses warehouse"
_ALLOWED = "allowed permitted eligible compatible accepted"
_BANNED = "banned forbidden excluded prohibited notallowed"
_WINDOW = "window timewindow deliverywindow receivingwindow tw delivery deliveries receiving"
_MAX = "max maximum"

SITE_RULES = {
    "window": (
        _joined("- time delivery deliverytime receiving service", "window windows")
        + _joined("delivery receiving dock", "hours times slot")
        + "tw zeitfenster lieferfenster",
        _joined("opening open business trading store operating", "hours times") + "offnungszeiten",
        "hours times time open",
    ),
    "opens": (
        _joined(_WINDOW, "start open opens from begin earliest")
        + _joined("earliest", "delivery arrival time deliverytime")
        + "readytime",
        "opens opensat openfrom opentime openingtime starttime timefrom fromtime",
        "open opening from start earliest ready von",
    ),
    "closes": (
        _joined(_WINDOW, "end close closes to until latest")
        + _joined("latest", "delivery arrival time deliverytime")
        + "duetime",
        "closes closesat openuntil opento closetime closingtime endtime timeto totime",
        "close closing to end until latest due bis",
    ),
    "loading_hours": (
        _joined("loading load depotloading", "hours time minutes duration") + "loading",
    ),
    "vehicles": (
        _joined(_ALLOWED, _TRUCKS + " types") + _joined(_TRUCKS, "allowed permitted access"),
        _TRUCKS + " access",
    ),
    "banned_vehicles": (
        _joined(_BANNED, _TRUCKS + " types") + _joined(_TRUCKS, _BANNED + " ban bans"),
    ),
    "depots": (
        _joined(_ALLOWED + " serving supplying assigned home", _DEPOTS)
        + _joined(_DEPOTS, "allowed")
        + _joined("served supplied", "from by"),
        _DEPOTS,
    ),
    "banned_depots": (_joined(_BANNED, _DEPOTS),),
}

VEHICLES = {
    "vehicle_type": (
        _joined(_TRUCK + " -", "type class category") + "typ fahrzeugtyp kind",
        "model",
    ),
    "vehicle_id": (
        _joined(_TRUCK + " type -", "id code"),
        _joined(_TRUCK + " fleet unit", "no nr number")
        + _joined("- number licence license", "plate")
        + _joined("- vehicle", "registration reg regno rego")
        + "kennzeichen",
        _joined(_TRUCK, "- name") + "name typename fahrzeug",
    ),
    "vehicle_depot": (
        _joined("- home base", "depot depotid dc warehouse") + "base basedat homebase standort",
        "depots location site home",
    ),
    "capacity": (
        _joined(_TRUCK + " - load max pallet", "capacity") + "kapazitat cap",
        _joined(_MAX + " -", "payload load") + "nutzlast palletspaces",
    ),
    "fixed_cost": ("fixedcost fixedcosts fixkosten tripcost costpertrip dispatchcost", "fixed"),
    "cost_per_distance": (
        "costperdistance distancecost variablecost runningcost costperkm costpermile perkm permile",
    ),
    "cost_per_hour": ("costperhour hourlycost hourlyrate hourlywage timecost perhour",),
    "max_distance": (_joined(_MAX, "distance km miles range tripdistance routelength") + "range",),
    "speed": (_joined("- avg average mean", "speed") + "geschwindigkeit kmh kph mph",),
    "load_service_level": ("loadservicelevel",),
    "max_hours": (
        _joined(_MAX, "- trip route shift", "hours duration time")
        + _joined(_MAX, "shift trip shiftlength")
        + "hourspertrip",
        _joined("shift", "- length hours limit duration"),
    ),
    "hours_per_day": (
        _joined("- working work max operating", "hoursperday hoursday hoursaday")
        + "workinghours dailyhours workingday",
    ),
    "count": (
        _joined("number numberof noof num n no", "trucks vehicles available")
        + _joined("trucks vehicles units qty -", "available")
        + _joined(_TRUCK + " -", "count")
        + "fleetsize howmany anzahl",
        "quantity qty trucks vehicles owned",
        "number units fleet",
    ),
    "trips_per_day": (
        _joined("- max maximum", "trips runs loads tours", "perday day aday")
        + "maxtrips dailytrips",
    ),
}

MEASURED = (
    *("opens", "closes", "loading_hours", "capacity", "fixed_cost", "cost_per_distance"),
    *("cost_per_hour", "max_distance", "speed", "max_hours"),
)
"""The fields whose header may name a unit."""

"""Hand-made instances with the truck of the paper's Table 1."""

import irpmodel


def network_of(xy, demand_mean, **settings):
    defaults = {"demand_std": 0, "holding_cost": 10, "capacity": 150, "max_distance": 500}
    defaults |= {"days_per_year": 350, "frequencies": [25, 50, 175, 350], "safety_factor": 1.96}
    defaults |= {"fixed_cost": 5, "cost_per_distance": 0.1}
    return irpmodel.Instance.from_arrays(
        xy=[(0, 0), *xy], demand_mean=demand_mean, **defaults | settings
    )

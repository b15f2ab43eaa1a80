# A day of the Nigerian wind-hydro-thermal system: Yare's dissertation (2010), paper IV, Tables A.1 to A.4.
# The wind is its equation (1) for 500 turbines at the speeds of Table A.4. It prints no loss coefficients
# and no wind reference, so this has neither.
format: 1
name: nigeria49-day
currency: NGN
load_mw: [2750, 2700, 2700, 2600, 2650, 2840, 2950, 3050, 2930, 2810, 2710, 2690,
          2680, 2675, 2670, 2672, 2676, 2750, 2950, 3096, 3094, 3093, 3000, 2960]
wind_mw: [137.3, 105.7, 79.4, 79.4, 57.9, 40.7, 27.2, 40.7, 40.7, 40.7, 40.7, 40.7,
          40.7, 40.7, 57.9, 57.9, 79.4, 105.7, 137.3, 137.3, 137.3, 105.7, 105.7, 105.7]
wind: {unavailability: 0.2}
reserve: {share_of_peak: 0.09}
units:
  - {id: EGBINST1, min_mw: 80, max_mw: 190, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 120, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINST2, min_mw: 80, max_mw: 190, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 120, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINST3, min_mw: 80, max_mw: 190, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 120, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINST4, min_mw: 80, max_mw: 190, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 120, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINST5, min_mw: 80, max_mw: 190, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 120, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINST6, min_mw: 80, max_mw: 190, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 120, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT1, min_mw: 90, max_mw: 220, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 200, ramp_up_mw_per_h: 60, ramp_down_mw_per_h: 100, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT2, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT3, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT4, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT5, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT6, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT7, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: EGBINGT8, min_mw: 20, max_mw: 30, no_load_cost: 12787, marginal_cost: 13.1, quadratic_cost: 0.031, initial_mw: 25, ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 25, co2_t_per_h: [0.767, 0.000786, 0.0000019]}
  - {id: SAPELST1, min_mw: 5, max_mw: 10, no_load_cost: 6929, marginal_cost: 7.84, quadratic_cost: 0.13, initial_mw: 7, ramp_up_mw_per_h: 5, ramp_down_mw_per_h: 6, co2_t_per_h: [0.416, 0.00047, 0.0000078]}
  - {id: SAPELST2, min_mw: 5, max_mw: 10, no_load_cost: 6929, marginal_cost: 7.84, quadratic_cost: 0.13, initial_mw: 7, ramp_up_mw_per_h: 5, ramp_down_mw_per_h: 6, co2_t_per_h: [0.416, 0.00047, 0.0000078]}
  - {id: SAPELST3, min_mw: 5, max_mw: 10, no_load_cost: 6929, marginal_cost: 7.84, quadratic_cost: 0.13, initial_mw: 7, ramp_up_mw_per_h: 5, ramp_down_mw_per_h: 6, co2_t_per_h: [0.416, 0.00047, 0.0000078]}
  - {id: SAPELST4, min_mw: 5, max_mw: 10, no_load_cost: 6929, marginal_cost: 7.84, quadratic_cost: 0.13, initial_mw: 7, ramp_up_mw_per_h: 5, ramp_down_mw_per_h: 6, co2_t_per_h: [0.416, 0.00047, 0.0000078]}
  - {id: SAPELST5, min_mw: 5, max_mw: 10, no_load_cost: 6929, marginal_cost: 7.84, quadratic_cost: 0.13, initial_mw: 7, ramp_up_mw_per_h: 5, ramp_down_mw_per_h: 6, co2_t_per_h: [0.416, 0.00047, 0.0000078]}
  - {id: SAPELST6, min_mw: 40, max_mw: 85.3, no_load_cost: 6929, marginal_cost: 7.84, quadratic_cost: 0.13, initial_mw: 70, ramp_up_mw_per_h: 40, ramp_down_mw_per_h: 60, co2_t_per_h: [0.416, 0.00047, 0.0000078]}
  - {id: AFAMGT19, min_mw: 60, max_mw: 138, no_load_cost: 1998, marginal_cost: 56, quadratic_cost: 0.092, initial_mw: 100, ramp_up_mw_per_h: 60, ramp_down_mw_per_h: 70, co2_t_per_h: [0.12, 0.00336, 0.0000055]}
  - {id: AFAMGT20, min_mw: 60, max_mw: 138, no_load_cost: 1998, marginal_cost: 56, quadratic_cost: 0.092, initial_mw: 100, ramp_up_mw_per_h: 60, ramp_down_mw_per_h: 70, co2_t_per_h: [0.12, 0.00336, 0.0000055]}
  - {id: DELTAG03, min_mw: 10, max_mw: 19.6, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 15, ramp_up_mw_per_h: 10, ramp_down_mw_per_h: 12, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG04, min_mw: 10, max_mw: 19.6, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 15, ramp_up_mw_per_h: 10, ramp_down_mw_per_h: 12, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG06, min_mw: 10, max_mw: 19.6, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 15, ramp_up_mw_per_h: 10, ramp_down_mw_per_h: 12, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG07, min_mw: 10, max_mw: 19.6, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 15, ramp_up_mw_per_h: 10, ramp_down_mw_per_h: 12, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG08, min_mw: 5, max_mw: 10, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 7, ramp_up_mw_per_h: 5, ramp_down_mw_per_h: 6, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG15, min_mw: 40, max_mw: 85, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 70, ramp_up_mw_per_h: 40, ramp_down_mw_per_h: 60, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG16, min_mw: 40, max_mw: 85, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 70, ramp_up_mw_per_h: 40, ramp_down_mw_per_h: 60, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG17, min_mw: 40, max_mw: 85, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 70, ramp_up_mw_per_h: 40, ramp_down_mw_per_h: 60, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: DELTAG18, min_mw: 40, max_mw: 85, no_load_cost: 525.74, marginal_cost: 6.13, quadratic_cost: 1.2, initial_mw: 70, ramp_up_mw_per_h: 40, ramp_down_mw_per_h: 60, co2_t_per_h: [0.032, 0.000368, 0.000072]}
  - {id: JEBBGH1, min_mw: 50, max_mw: 88.3}
  - {id: JEBBGH2, min_mw: 50, max_mw: 88.3}
  - {id: JEBBGH3, min_mw: 50, max_mw: 88.3}
  - {id: JEBBGH4, min_mw: 50, max_mw: 88.3}
  - {id: JEBBGH5, min_mw: 50, max_mw: 88.3}
  - {id: JEBBGH6, min_mw: 50, max_mw: 88.3}
  - {id: KAING05, min_mw: 55, max_mw: 112.5}
  - {id: KAING06, min_mw: 5, max_mw: 10}
  - {id: KAING07, min_mw: 5, max_mw: 10}
  - {id: KAING08, min_mw: 5, max_mw: 10}
  - {id: KAING09, min_mw: 5, max_mw: 10}
  - {id: KAING10, min_mw: 35, max_mw: 76.5}
  - {id: KAING11, min_mw: 55, max_mw: 90}
  - {id: KAING12, min_mw: 5, max_mw: 10}
  - {id: SHIRGH1, min_mw: 50, max_mw: 140}
  - {id: SHIRGH2, min_mw: 50, max_mw: 140}
  - {id: SHIRGH3, min_mw: 50, max_mw: 140}
  - {id: SHIRGH4, min_mw: 5, max_mw: 10}

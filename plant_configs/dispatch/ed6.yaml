# The 6-unit system of Yare's dissertation (2010), paper III, Tables A.1 and A.2, with its loss
# coefficients (20) to (22) as printed.
format: 1
name: ed6
currency: USD
load_mw: [1263]
units:
  - {id: G1, min_mw: 100, max_mw: 500, no_load_cost: 240, marginal_cost: 7, quadratic_cost: 0.007, initial_mw: 440, ramp_up_mw_per_h: 80, ramp_down_mw_per_h: 120, prohibited_zones_mw: [[210, 240], [350, 380]]}
  - {id: G2, min_mw: 50, max_mw: 200, no_load_cost: 200, marginal_cost: 10, quadratic_cost: 0.0095, initial_mw: 170, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, prohibited_zones_mw: [[90, 110], [140, 160]]}
  - {id: G3, min_mw: 80, max_mw: 300, no_load_cost: 220, marginal_cost: 8.5, quadratic_cost: 0.009, initial_mw: 200, ramp_up_mw_per_h: 65, ramp_down_mw_per_h: 100, prohibited_zones_mw: [[150, 170], [210, 240]]}
  - {id: G4, min_mw: 50, max_mw: 150, no_load_cost: 200, marginal_cost: 11, quadratic_cost: 0.009, initial_mw: 150, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, prohibited_zones_mw: [[80, 90], [110, 120]]}
  - {id: G5, min_mw: 50, max_mw: 200, no_load_cost: 220, marginal_cost: 10.5, quadratic_cost: 0.008, initial_mw: 190, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, prohibited_zones_mw: [[90, 110], [140, 150]]}
  - {id: G6, min_mw: 50, max_mw: 120, no_load_cost: 190, marginal_cost: 12, quadratic_cost: 0.0075, initial_mw: 110, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 90, prohibited_zones_mw: [[75, 85], [100, 105]]}
losses:
  base_mva: 100
  b:
    - [0.0017, 0.0012, 0.0007, -0.0001, -0.0005, -0.0005]
    - [0.0012, 0.0014, 0.0009, 0.0001, -0.0006, -0.0001]
    - [0.0007, 0.0009, 0.0031, 0, -0.001, -0.0006]
    - [-0.0001, 0.0001, 0, 0.0024, -0.0006, -0.0008]
    - [-0.0005, -0.0006, -0.001, -0.0006, 0.0129, -0.0002]
    - [-0.0005, -0.0001, -0.0006, -0.0008, -0.0002, 0.015]
  b0: [0.0003908, -0.0001297, 0.0007047, 0.0000591, 0.0002161, -0.0006635]
  b00: 0.0056

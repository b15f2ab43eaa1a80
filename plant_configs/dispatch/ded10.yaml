# The 10-unit system with valve points: Yare's dissertation (2010), paper III, Tables A.4 and A.5.
format: 1
name: ded10
currency: USD
load_mw: [1036, 1110, 1258, 1406, 1480, 1628, 1702, 1776, 1924, 2072, 2146, 2220,
          2072, 1924, 1776, 1554, 1480, 1628, 1776, 2072, 1924, 1628, 1332, 1184]
units:
  - {id: G1, min_mw: 150, max_mw: 470, no_load_cost: 958.2, marginal_cost: 21.6, quadratic_cost: 0.00043, valve_point: {cost: 450, rad_per_mw: 0.041}, ramp_up_mw_per_h: 80, ramp_down_mw_per_h: 80}
  - {id: G2, min_mw: 135, max_mw: 460, no_load_cost: 1313.6, marginal_cost: 21.05, quadratic_cost: 0.00063, valve_point: {cost: 600, rad_per_mw: 0.036}, ramp_up_mw_per_h: 80, ramp_down_mw_per_h: 80}
  - {id: G3, min_mw: 73, max_mw: 340, no_load_cost: 604.97, marginal_cost: 20.81, quadratic_cost: 0.00039, valve_point: {cost: 320, rad_per_mw: 0.028}, ramp_up_mw_per_h: 80, ramp_down_mw_per_h: 80}
  - {id: G4, min_mw: 60, max_mw: 300, no_load_cost: 471.6, marginal_cost: 23.9, quadratic_cost: 0.0007, valve_point: {cost: 260, rad_per_mw: 0.052}, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 50}
  - {id: G5, min_mw: 73, max_mw: 243, no_load_cost: 480.29, marginal_cost: 21.62, quadratic_cost: 0.00079, valve_point: {cost: 280, rad_per_mw: 0.063}, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 50}
  - {id: G6, min_mw: 57, max_mw: 160, no_load_cost: 601.75, marginal_cost: 17.87, quadratic_cost: 0.00056, valve_point: {cost: 310, rad_per_mw: 0.048}, ramp_up_mw_per_h: 50, ramp_down_mw_per_h: 50}
  - {id: G7, min_mw: 20, max_mw: 130, no_load_cost: 502.7, marginal_cost: 16.51, quadratic_cost: 0.00211, valve_point: {cost: 300, rad_per_mw: 0.086}, ramp_up_mw_per_h: 30, ramp_down_mw_per_h: 30}
  - {id: G8, min_mw: 47, max_mw: 120, no_load_cost: 639.4, marginal_cost: 23.23, quadratic_cost: 0.0048, valve_point: {cost: 340, rad_per_mw: 0.082}, ramp_up_mw_per_h: 30, ramp_down_mw_per_h: 30}
  - {id: G9, min_mw: 20, max_mw: 80, no_load_cost: 455.6, marginal_cost: 19.58, quadratic_cost: 0.10908, valve_point: {cost: 270, rad_per_mw: 0.098}, ramp_up_mw_per_h: 30, ramp_down_mw_per_h: 30}
  - {id: G10, min_mw: 55, max_mw: 55, no_load_cost: 692.4, marginal_cost: 22.54, quadratic_cost: 0.00951, valve_point: {cost: 380, rad_per_mw: 0.094}, ramp_up_mw_per_h: 30, ramp_down_mw_per_h: 30}

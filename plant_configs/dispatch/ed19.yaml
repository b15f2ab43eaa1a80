# The 19 units of two industrial parks in Indonesia: Yare's dissertation (2010), paper III, Table A.3.
# The source gives the cost of a week at this load; this is one hour of it.
format: 1
name: ed19
currency: USD
load_mw: [70.2]
units:
  - {id: G1, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G2, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G3, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G4, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G5, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G6, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G7, max_mw: 6.1, no_load_cost: 52.6, marginal_cost: 5.44, quadratic_cost: 0.0038}
  - {id: G8, max_mw: 6.1, no_load_cost: 53.7, marginal_cost: 6.34, quadratic_cost: 0.0046}
  - {id: G9, max_mw: 6.1, no_load_cost: 51.5, marginal_cost: 5.34, quadratic_cost: 0.005}
  - {id: G10, max_mw: 6.4, no_load_cost: 51.5, marginal_cost: 5.34, quadratic_cost: 0.005}
  - {id: G11, max_mw: 6.4, no_load_cost: 52.5, marginal_cost: 5.34, quadratic_cost: 0.0057}
  - {id: G12, max_mw: 6.4, no_load_cost: 52.5, marginal_cost: 5.34, quadratic_cost: 0.0057}
  - {id: G13, max_mw: 8, no_load_cost: 76.5, marginal_cost: 8.06, quadratic_cost: 0.0346}
  - {id: G14, max_mw: 8, no_load_cost: 76.5, marginal_cost: 8.06, quadratic_cost: 0.0346}
  - {id: G15, max_mw: 2.1, no_load_cost: 55.4, marginal_cost: 7.1, quadratic_cost: 0.0076}
  - {id: G16, max_mw: 2.1, no_load_cost: 55.4, marginal_cost: 7.1, quadratic_cost: 0.0076}
  - {id: G17, max_mw: 2.1, no_load_cost: 55.4, marginal_cost: 6.95, quadratic_cost: 0.0076}
  - {id: G18, max_mw: 2.1, no_load_cost: 55.4, marginal_cost: 7.3, quadratic_cost: 0.0076}
  - {id: G19, max_mw: 6.1, no_load_cost: 59.3, marginal_cost: 7.1, quadratic_cost: 0.0079}

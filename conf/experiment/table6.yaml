# @package _global_
# The paper's Table 6: the Mizuno-Todd-Ye method on all three problems.
experiment_name: table6
grids:
  - stepper: mty
    problem: [lee, harker_pang, geiger_kanzow]
    n: [10, 50, 100]

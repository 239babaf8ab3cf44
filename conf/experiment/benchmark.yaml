# @package _global_
# Every kernel and practical step rule, mty and mehrotra, on every problem family. See docs/study.md.
experiment_name: benchmark
stop: residual
eps: 1.0e-8
max_iterations: 500
hydra:
  sweeper:
    params:
      stepper: line_search,boundary_fraction,mty,mehrotra
      kernel: glob(*,exclude=formula)
      q: 1,2,3,'max(2,log(n))'
      theta: 0.5,0.9,0.99
grids:
  - problem: lee
  - problem: [harker_pang, murty]
    n: [10, 50, 250]
  - problem: csizmadia
    n: [10, 20, 40]
  - problem: [geiger_kanzow, american_put, obstacle]
    n: [10, 100, 1000]
  - problem: [handicap, random_monotone]
    n: [10, 50, 250]
    seed: [0, 1]

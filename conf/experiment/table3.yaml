# @package _global_
# The paper's Table 3: five other kernels on Problem 5.1.
experiment_name: table3
hydra:
  sweeper:
    params:
      problem: lee
      theta: 0.2,0.4,0.6,0.8,0.99
grids:
  - kernel: [log, peng_self_regular, trigonometric]
    q: 2
  - kernel: [fathi_hafshejani, bai_xie_zhang]
    q: [1, 2, 3]

# @package _global_
# The paper's Table 5: six kernels on Problem 5.3.
experiment_name: table5
hydra:
  sweeper:
    params:
      problem: geiger_kanzow
      n: 10,50,100
grids:
  - kernel: [log, peng_self_regular, trigonometric]
    q: 2
  - kernel: [fathi_hafshejani, bai_xie_zhang, li_zhang_huang]
    q: [1, 2, 3]

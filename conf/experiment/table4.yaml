# @package _global_
# The paper's Table 4: six kernels on Problem 5.2.
experiment_name: table4
hydra:
  sweeper:
    params:
      problem: harker_pang
      n: 10,50,100
grids:
  - kernel: [log, peng_self_regular, trigonometric]
    q: 2
  - kernel: [fathi_hafshejani, bai_xie_zhang, li_zhang_huang]
    q: [1, 2, 3]

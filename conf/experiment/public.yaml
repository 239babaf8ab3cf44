# @package _global_
# The Netlib LPs and the Maros–Mészáros QPs in the folder LCPLAB_DATA. See docs/study.md.
experiment_name: public
stop: residual
eps: 1.0e-8
max_iterations: 500
grids:
  - problem: file
    problem.path:
      - ${oc.env:LCPLAB_DATA}/netlib/*.mps*
      - ${oc.env:LCPLAB_DATA}/maros_meszaros/*.mat
    stepper: [line_search, mty, mehrotra]
    kernel: [log, li_zhang_huang]
    q: [1, 2, log(n)]
    theta: [0.5, 0.9, 0.99]

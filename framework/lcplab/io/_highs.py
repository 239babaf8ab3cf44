"""A script that has HiGHS read an MPS file, and saves the model as .npz: _highs.py IN OUT."""

import sys

import highspy
import numpy as np


def main(source: str, target: str) -> int:
    highs = highspy.Highs()
    highs.setOptionValue("small_matrix_value", 1e-12)  # the least it allows
    highs.setOptionValue("large_matrix_value", np.inf)
    if highs.readModel(source) == highspy.HighsStatus.kError:
        return 1
    model = highs.getModel()
    lp, A, P = model.lp_, model.lp_.a_matrix_, model.hessian_
    np.savez(
        target,
        c=lp.col_cost_,
        constant=lp.offset_,
        sides=[lp.row_lower_, lp.row_upper_],
        bounds=[lp.col_lower_, lp.col_upper_],
        integers=sum(kind != highspy.HighsVarType.kContinuous for kind in lp.integrality_),
        A_values=A.value_,
        A_rows=A.index_,
        A_starts=A.start_,
        P_values=P.value_,
        P_rows=P.index_,
        P_starts=P.start_,
    )
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

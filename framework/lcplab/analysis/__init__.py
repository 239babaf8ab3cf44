"""Sections 3 and 4 of the paper, executable: kernel checks, bounds, the audit and the handicap."""

from lcplab.analysis.auditing import Audit, audit
from lcplab.analysis.bounds import PaperBounds, iteration_bound, proximity_bound
from lcplab.analysis.eligibility import Check, check
from lcplab.analysis.sufficiency import Handicap, handicap

__all__ = [
    "Audit",
    "Check",
    "Handicap",
    "PaperBounds",
    "audit",
    "check",
    "handicap",
    "iteration_bound",
    "proximity_bound",
]

"""The yardstick for a day of European size: its whole relaxation, handed to HiGHS as it is."""

import time

import highspy
import numpy as np
from scipy import sparse

from coupling.auction.model.program import Program
from coupling.auction.model.solver import Constraints, Model
from coupling.session import Session


def plain_solve(session: Session, cap: float) -> tuple[float, bool]:
    """The seconds in the solver alone, and whether it finished. Every segment is a column at its mean price."""
    program = Program(session)
    curves, terms = program.curves, program.terms
    limits = Constraints(
        np.append(terms.lower, np.zeros(len(curves.volume))),
        np.append(terms.upper, curves.volume),
        sparse.hstack([program.matrix, curves.supply[curves.owner].T], format="csc"),
        terms.row_lower,
        program.row_upper,
    )
    cost = np.append(terms.cost, (curves.low + curves.rise / 2) * curves.length[curves.owner])
    highs = Model(cost, limits, None).highs
    highs.resetOptions()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", cap)
    started = time.perf_counter()
    highs.run()
    return time.perf_counter() - started, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

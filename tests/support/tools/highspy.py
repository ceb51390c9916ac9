"""highspy, with the model built in the solver."""

import warnings

import exactmtp
from tests.support.tools._ends import ends
from tests.support.tools._stops import HIGHS

LIBRARY = "highspy"


def certify(case, **options):
    import highspy
    import numpy as np
    import scipy.sparse

    highs = highspy.Highs()
    highs.silent()
    place = {column.name: j for j, column in enumerate(case.columns)}
    for column in case.columns:
        kind = highspy.HighsVarType.kInteger if column.integer else highspy.HighsVarType.kContinuous
        highs.addVariable(*ends(column), column.cost, kind, column.name)
    for row in case.rows:
        highs.addRow(*ends(row), len(row.terms), [place[name] for name in row.terms], [*row.terms.values()])
    if case.products:
        weights = np.array([[case.products.get((first, second), 0) for second in place] for first in place])
        half = scipy.sparse.csc_matrix(np.tril(weights + weights.T), dtype=float)
        triangular = highspy.HessianFormat.kTriangular
        highs.passHessian(len(place), half.nnz, triangular, half.indptr, half.indices, half.data)
    highs.changeObjectiveOffset(case.constant)
    highs.changeObjectiveSense(highspy.ObjSense(1 if case.sense == "min" else -1))
    for option in HIGHS[case.stop].items():
        highs.setOptionValue(*option)
    highs.run()
    with warnings.catch_warnings(action="ignore", category=exactmtp.InputWarning):  # about its own copy
        return exactmtp.certify(highs, **options)

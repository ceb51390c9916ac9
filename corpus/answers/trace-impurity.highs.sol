Model status
Optimal

# Primal solution values
Feasible
Objective 1000000000000
# Columns 1
grams 1000000000000
# Rows 1
impurity 0

# Dual solution values
Feasible
# Columns 1
grams 1
# Rows 1
impurity 0

# Basis
HiGHS_basis_file v2
Valid
# Columns 1
grams 2
# Rows 1
impurity 1

"""Branch and cut: a search in floats that records an exact tree as its proof.

A *split* is a branching, and its two *sides* are the children. *Prices* are the dual values y of a node, and
a node is *closed* when they prove that it can be pruned. A *form* is an added row, and a *lemma* is a small
tree that proves a bound on a variable or a form. The *box* holds the bounds at the current node.
"""

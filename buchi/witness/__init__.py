"""Private: is this lasso a true counterexample? Nothing here uses the searches or the translation of LTL."""

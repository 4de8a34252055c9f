"""Local discriminant and regression bases (Saito and Coifman, 1997), and the predictors that follow them.

Responses are (frames, outputs): one column for a quantity, or a column of 0 and 1 for each class.
"""

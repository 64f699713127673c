"""A module that is shipped because it is imported."""


def square(n):
    return n * n

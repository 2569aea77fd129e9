"""A geometric source gives the value v with probability p * (1-p)**v.

It models the gaps, minus one, of a list with density p, and the runs between bits that are set with probability p.
"""

from numbers import Real

from libc.math cimport ceil, exp, expm1, log, log1p, log2, sqrt

from gapindex.codes.density cimport golomb_m

from gapindex.support.arguments import as_bounded


def optimal_m(p):
    """Give the Golomb parameter with the shortest mean codeword for a geometric source.

    Parameters
    ----------
    p : float
        A list's density: above 2**-63, and at most 1.

    Returns
    -------
    int
        The smallest m with ``(1-p)**m + (1-p)**(m+1) <= 1``.

    Examples
    --------
    >>> gapindex.codes.optimal_m(0.1)
    7
    """
    return golomb_m(probability(p))


def optimal_k(p):
    """Give the Rice parameter with the shortest mean codeword for a geometric source.

    Parameters
    ----------
    p : float
        A list's density: above 2**-63, and at most 1.

    Returns
    -------
    int
        The smallest k with ``(1-p)**(2**k) <= (sqrt(5) - 1) / 2``.
    """
    cdef double least_m = log((sqrt(5) - 1) / 2) / log1p(-probability(p))
    return <int>ceil(log2(least_m)) if least_m > 1 else 0


def expected_bits(p, m=None):
    """Give the mean length of a Golomb codeword for a geometric source.

    Parameters
    ----------
    p : float
        A list's density: above 2**-63, and at most 1.
    m : int, optional
        By default the optimal one. For ``Rice(k)``, pass 2**k.

    Returns
    -------
    float
        The mean number of bits per value.
    """
    cdef double log_miss = log1p(-probability(p))
    m = optimal_m(p) if m is None else as_bounded(m, "m", 1, 2**63)
    width = (m - 1).bit_length()
    cutoff = (1 << width) - m
    # A codeword has `width` bits, plus one for each of cutoff, cutoff + m, cutoff + 2m... that its value reaches.
    cdef double reaches_cutoff = exp(log_miss * <double>cutoff) if cutoff else 1
    return width + reaches_cutoff / -expm1(log_miss * <double>m)


def geometric_entropy(p):
    """Give the entropy of a geometric source.

    Parameters
    ----------
    p : float
        A list's density: above 2**-63, and at most 1.

    Returns
    -------
    float
        The entropy in bits per value. No code is shorter on average.
    """
    cdef double hit = probability(p)
    return 0.0 if hit == 1 else -log2(hit) - (1 - hit) / hit * log1p(-hit) / log(2)


cdef double probability(p) except -1:
    if isinstance(p, bool) or not isinstance(p, Real):
        raise TypeError(f"p must be a number, not {type(p).__name__}")
    if not (0 < p <= 1 and float(p) > 2.0**-63):
        raise ValueError(f"p must be above 2**-63 and at most 1, not {p}")
    return p

// The extensions share these headers, so setup.py compiles them once for all.
#ifndef GAPINDEX_PRECOMPILED_H
#define GAPINDEX_PRECOMPILED_H
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <ios>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <typeinfo>

#if defined(__x86_64__)
#include <immintrin.h>
#endif
#endif

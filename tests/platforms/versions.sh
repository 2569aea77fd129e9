#!/usr/bin/env bash
# Builds and tests in an environment of its own. Further arguments go to pytest.
#   newest: the newest Python on PATH or in pyenv, or NEWEST_PYTHON, with the newest dependencies
#   oldest: this Python, with every lower bound in pyproject.toml, those of the build too
set -euo pipefail

newest_python() {
    shopt -s nullglob
    local in_pyenv=("${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python)
    for candidate in $(compgen -c python3. | grep -E '^python3\.[0-9]+$') "${in_pyenv[@]}"; do
        "$candidate" -c 'import sys; print(sys.hexversion, sys.executable)' 2> /dev/null || true
    done | sort -n | tail -1 | cut -d ' ' -f 2-
}

case $1 in
    newest) python=${NEWEST_PYTHON:-$(newest_python)} pins= ;;
    oldest) python=python pins=--oldest ;;
    *) echo "usage: $0 newest|oldest [pytest's arguments]" >&2; exit 2 ;;
esac
work=$PWD/build/$1
shift
rm -rf "$work"
"$python" -m venv "$work/venv"
export PATH=$work/venv/bin:$PATH
pip install -q --upgrade "pip>=25.1"
python tests/platforms/requirements.py --all $pins > "$work/requirements.txt"
pip install -q --prefer-binary --requirement "$work/requirements.txt" --group test

# In a copy, or the C++ that another Cython wrote would be used again.
mkdir "$work/tree"
cp -R LICENSE README.md MANIFEST.in pyproject.toml setup.py src "$work/tree"
pip install -q --no-build-isolation --no-deps "$work/tree"
python --version
pytest -q "${@:--nauto}"

#!/usr/bin/env bash
# Installs the last commit from a git URL, from its sdist and from the sdist's wheel, and uses each away from the checkout.
set -euo pipefail
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone -q "$checkout" clone
python -m venv tools
tools/bin/pip install -q build
tools/bin/python -m build --outdir dist clone > build.log

for source in dist/*.whl dist/*.tar.gz "git+file://$checkout"; do
    python -m venv --clear user
    user/bin/pip install -q --no-cache-dir "$source"
    user/bin/gapindex build clone/data/notes notes.idx --overwrite
    test "$(user/bin/gapindex search notes.idx 'rice AND simmer')" = kitchen/rice.txt
    user/bin/gapindex compare notes.idx | grep golomb
    echo "works: $source"
done

# A packager runs the tests from the sdist, so it must have every file that they read.
tar xf dist/*.tar.gz
(cd gapindex-* && "$checkout/.venv/bin/pytest" -q tests/test_docs.py && "$checkout/.venv/bin/pytest" -q --collect-only | tail -1)

#!/usr/bin/env bash
# Puts an sdist and the manylinux wheel made from it in dist/, then installs and uses the wheel with no compiler.
set -euo pipefail
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python -m build --outdir "$work/built" . > "$work/build.log" 2>&1 || { tail -40 "$work/build.log"; exit 1; }
auditwheel repair --strip --wheel-dir "$work/repaired" "$work"/built/*.whl
mkdir -p dist
cp "$work"/built/*.tar.gz "$work"/repaired/*manylinux*.whl dist

cd "$work"
python -m venv user
as_user() { PATH="$work/user/bin" "$@"; }
as_user pip install -q --only-binary :all: "$(echo repaired/*.whl)[stem]"
as_user python "$checkout/tests/platforms/readme_example.py"
as_user gapindex build "$checkout/data/notes" notes.idx
test "$(as_user gapindex search notes.idx 'rice AND simmer')" = kitchen/rice.txt
echo "works: dist/$(basename repaired/*.whl)"

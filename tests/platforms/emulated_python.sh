#!/usr/bin/env bash
# Unpacks Debian's Python for arm64 into a folder, with the packages that the tests need, and writes FOLDER/python,
# which runs it under qemu-user. Needs no root, and leaves the system's packages alone.
set -euo pipefail
folder=$(realpath -m "$1")
mkdir -p "$folder"/apt/{lists,archives}/partial
touch "$folder/apt/status"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
    -o "Dir::State=$folder/apt" -o "Dir::State::status=$folder/apt/status" -o "Dir::Cache=$folder/apt")
"${apt[@]}" update
"${apt[@]}" install --yes --download-only --no-install-recommends python3 libpython3-dev libstdc++6
for package in "$folder"/apt/archives/*.deb; do
    dpkg-deb --extract "$package" "$folder/root"
done
rm -r "$folder/apt"
# Where /usr is merged, the loader is only there, though programs ask for it in /lib.
test -e "$folder/root/lib" || ln -s usr/lib "$folder/root/lib"

version=$(readlink "$folder/root/usr/bin/python3")
python -m pip install -q --upgrade --no-compile --target "$folder/site" --python-version "${version#python}" \
    --only-binary :all: --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 --group emulated \
    $(python "$(dirname "$0")/requirements.py")

# The script is also sys.executable, so a test's subprocesses are emulated too.
cat > "$folder/python" <<SCRIPT
#!/bin/sh
export PYTHONHOME="$folder/root/usr" PYTHONPATH="$folder/lib:$folder/site"
exec qemu-aarch64 -cpu neoverse-n1 -L "$folder/root" -0 "$folder/python" "$folder/root/usr/bin/python3" "\$@"
SCRIPT
chmod +x "$folder/python"

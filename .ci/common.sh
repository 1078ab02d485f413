# What the scripts in this folder share. They run in the project's root and build in $scratch.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
base_python=$(command -v "${PYTHON:-python3}")

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

system_packages() {
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

fresh_environment() {
  "$base_python" -m venv "$scratch/env-$1"
  source "$scratch/env-$1/bin/activate"
  pip install --quiet "pip>=25.3"
}

# Takes a name for the build, then options for CMake.
cpp_tests() {
  cmake -S . -B "$scratch/$1" -G Ninja -DTRIM_WERROR=ON "${@:2}" >/dev/null
  cmake --build "$scratch/$1" -- --quiet
  run_ctest "$1"
}

run_ctest() { ctest --test-dir "$scratch/$1" --output-on-failure --no-tests=error; }

# The README's test command, in two processes.
python_tests() { pytest --numprocesses 2 --dist worksteal "$@"; }

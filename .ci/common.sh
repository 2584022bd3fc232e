# Shared by the scripts in this folder.
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PIP_DISABLE_PIP_VERSION_CHECK=1
export THRESHOLDUR_SHARED="${THRESHOLDUR_SHARED:-$checkout/../shared}"

# Prints the interpreter of a Python version: from the PATH or pyenv, or else from conda-forge.
find_python() {
    local candidate prefix="$scratch/python$1"
    for candidate in "python$1" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$1".*/bin/python; do
        if "$candidate" -c "" 2> /dev/null; then
            echo "$candidate"
            return
        fi
    done
    if command -v micromamba > /dev/null; then
        [ -d "$prefix" ] || micromamba create -q -y -p "$prefix" -c conda-forge "python=$1" >&2
        echo "$prefix/bin/python"
        return
    fi
    echo "Python $1 is needed: put python$1 on the PATH, or install pyenv's, or micromamba." >&2
    return 1
}

# fresh_environment NAME VERSION: activates a new virtual environment.
fresh_environment() {
    local python
    python=$(find_python "$2")
    "$python" -m venv "$scratch/$1-venv"
    source "$scratch/$1-venv/bin/activate"
}

# fresh_copy NAME VERSION: the same, in a copy of the files that git does not ignore.
fresh_copy() {
    mkdir "$scratch/$1"
    (cd "$checkout" && git ls-files -co --exclude-standard | tar -cf - --ignore-failed-read -T -) |
        tar -xf - -C "$scratch/$1"
    cd "$scratch/$1"
    fresh_environment "$@"
}

versions() {
    python --version
    python -m pip freeze | grep -E "^(statsmodels|pandas|numpy|scipy)==" | xargs
}

# shellcheck shell=bash disable=SC2154
# The launcher's knowledge of systems: what it needs of one, and what to say when that is missing.
# Nothing here changes the machine. The launcher supplies root, conda, chosen and die.

# How each need is looked for, then its package in conda-forge, Debian, Fedora and Arch.
needs='
program c++                  cxx-compiler    g++                gcc-c++            gcc
program cmake                cmake           cmake              cmake              cmake
program ninja                ninja           ninja-build        ninja-build        ninja
program pkg-config           pkg-config      pkg-config         pkgconfig          pkgconf
library hwy/highway.h        libhwy          libhwy-dev         highway-devel      highway
library m4ri/m4ri.h          m4ri            libm4ri-dev        m4ri-devel         m4ri
library pybind11/pybind11.h  pybind11        pybind11-dev       pybind11-devel     pybind11
header  Python.h             python          python3-dev        python3-devel      python
module  ensurepip            pip             python3-venv       python3-libs       python
module  gnuradio.gr          gnuradio-core   gnuradio           gnuradio           gnuradio
module  numpy                numpy           python3-numpy      python3-numpy      python-numpy
module  scipy                scipy           python3-scipy      python3-scipy      python-scipy
module  matplotlib           matplotlib-base python3-matplotlib python3-matplotlib python-matplotlib
module  click                click           python3-click      python3-click      python-click
module  rich                 rich            python3-rich       python3-rich       python-rich
module  zmq                  pyzmq           python3-zmq        python3-zmq        python-pyzmq
module  h5py                 h5py            python3-h5py       python3-h5py       python-h5py'

release=$(cat /etc/os-release 2>/dev/null || true)
release_field() { (eval "$release" && echo "${!1:-}"); }

# Whose packages serve: debian, fedora, arch, or else conda.
system=conda
if [[ -z $conda ]]; then
    case " $(release_field ID) $(release_field ID_LIKE) " in
        *" debian "* | *" ubuntu "*) if command -v dpkg-query >/dev/null; then system=debian; fi ;;
        *" fedora "*) system=fedora ;;
        *" arch "*) system=arch ;;
    esac
fi

# Each need, with the package that meets it on this system.
packages() {
    local kind what in_conda in_debian in_fedora in_arch column=in_$system
    # shellcheck disable=SC2034
    while read -r kind what in_conda in_debian in_fedora in_arch; do
        [[ -z $kind ]] || echo "$kind $what ${!column}"
    done <<<"$needs"
}

missing_debian_packages() {
    local wanted present package missing=
    # shellcheck disable=SC2207
    wanted=($(packages | cut -d ' ' -f 3) python3-zfec "$@")
    present=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null || true)
    for package in "${wanted[@]}"; do
        grep -qxF "installed $package" <<<"$present" || missing+=" $package"
    done
    echo "${missing# }"
}

is_recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

# Whether apt would bring Python 3.11. A derived system is judged by the Python that it has.
debian_is_recent() {
    local version
    version=$(release_field VERSION_ID)
    case "$(release_field ID) ${version%%.*}" in
        *bian\ [89] | *bian\ 1[01] | ubuntu\ 1? | ubuntu\ 2[012]) return 1 ;;
    esac
    [[ ! -x /usr/bin/python3 ]] || is_recent /usr/bin/python3
}

# GNU Radio belongs to the system's Python, which need not be the first python3 on PATH.
find_python() {
    local candidate first=
    while read -r candidate; do
        [[ -x $candidate ]] || continue
        if "$candidate" -c 'import gnuradio.gr' 2>/dev/null </dev/null; then
            echo "$candidate"
            return
        fi
        first=${first:-$candidate}
    done <<<"/usr/bin/python3"$'\n'"$(type -ap python3)"
    echo "${first:-python3}"
}

conda_cure() {
    if [[ -n $conda ]]; then
        printf 'Complete this environment:\n    conda env update -p %q -f %q' "$conda" "$root/environment.yml"
    else
        printf '%s\n    conda env create -f %q\n    conda activate gr-wiretap' \
            "conda-forge has all that is needed. With Miniforge or another conda, run:" "$root/environment.yml"
        [[ -z ${WIRETAP_PYTHON:-} ]] || printf '\n    unset WIRETAP_PYTHON'
    fi
}

refuse_as_old() { die "Python 3.11 or later is needed, and $1."$'\n'"$(conda_cure)"; }

require_recent() {
    command -v "$1" >/dev/null || refuse_as_old "there is no $1"
    is_recent "$1" || refuse_as_old "$1 is $("$1" --version 2>&1)"
}

# Whether there is a program, a library, one of a Python's headers, or a module of that Python.
is_met() {
    local kind=$1 what=$2 python=$3 compiler=${CXX:-c++} prefix
    case $kind in
        program)
            [[ $what != c++ ]] || what=${compiler%% *}
            command -v "$what"
            ;;
        library)
            local IFS=:
            for prefix in "$conda" ${CMAKE_PREFIX_PATH:-} /opt/homebrew; do
                [[ -z $prefix || ! -f $prefix/include/$what ]] || return 0
            done
            IFS=' '
            pkg-config --exists "${what%%/*}" || pkg-config --exists "lib${what%%/*}" ||
                printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$what" | $compiler -E -x c++ -
            ;;
        header) [[ -f $("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/$what ]] ;;
        module) "$python" -c "import $what" ;;
    esac >/dev/null 2>&1 </dev/null
}

# Ends the launcher unless this Python and the system have everything. It names all that they lack.
require_needs() {
    local kind what package missing='' cure=
    if command -v "$1" >/dev/null || [[ -n $chosen ]]; then require_recent "$1"; fi
    while read -r kind what package; do
        [[ "$missing " == *" $package "* ]] || is_met "$kind" "$what" "$1" || missing+=" $package"
    done <<<"$(packages)"
    [[ -n $missing ]] || return 0
    case $system in
        debian) debian_is_recent || refuse_as_old "$(release_field PRETTY_NAME) has an older one" ;;
        fedora) cure=$'Install them:\n'"    sudo dnf install$missing"$'\n' ;;
        arch) cure=$'Install them:\n'"    sudo pacman -S --needed$missing"$'\n' ;;
    esac
    die "these packages are missing, or hidden from $1:$missing"$'\n'"$cure$(conda_cure)"
}

# shellcheck shell=sh
# Sourced by bootstrap, .ci/ and tests/install: what each task needs, and how to get it.
# A need is PACKAGE=TEST: the Debian package, and what shows that it is there: a command,
# lib:MODULE, py:MODULE, deb:PACKAGE, or "browser".

NEEDS_BUILD='build-essential=cc build-essential=make autoconf=autoreconf automake=automake
    pkg-config=pkg-config libmicrohttpd-dev=lib:libmicrohttpd libsqlite3-dev=lib:sqlite3
    libpng-dev=lib:libpng libgsl-dev=lib:gsl libcjson-dev=lib:libcjson libsodium-dev=lib:libsodium
    libcmark-dev=lib:libcmark libutf8proc-dev=lib:libutf8proc libjpeg-dev=lib:libjpeg
    libfftw3-dev=lib:fftw3f libgumbo-dev=lib:gumbo libzip-dev=lib:libzip
    libexpat1-dev=lib:expat libgnutls28-dev=lib:gnutls'
NEEDS_CHECK='libcmocka-dev=lib:cmocka nodejs=node npm=npm ffmpeg=ffmpeg
    chromium-headless-shell=browser nginx-light=/usr/sbin/nginx openssl=openssl
    sqlite3=sqlite3 zip=zip unzip=unzip'
NEEDS_BENCH='python3-skimage=py:skimage python3-opencv=py:cv2 python3-pandas=py:pandas
    python3-scipy=py:scipy ffmpeg=ffmpeg time=/usr/bin/time'
NEEDS_SLURM='slurmctld=slurmctld slurmd=slurmd slurm-client=sbatch munge=munged nodejs=node'
NEEDS_LINT='clang-format=clang-format clang-tidy=clang-tidy shellcheck=shellcheck mandoc=mandoc'
NEEDS_INSTALL_CHECK='ccache=ccache clang=clang libomp-dev=deb:libomp-dev curl=curl git=git
    debhelper=dh lintian=lintian systemd=systemd-analyze man-db=man libcmocka-dev=lib:cmocka'
export NEEDS_SLURM NEEDS_BUILD NEEDS_CHECK NEEDS_BENCH NEEDS_LINT NEEDS_INSTALL_CHECK

is_present() {
    case $1 in
    lib:*) pkg-config --exists "${1#lib:}" ;;
    browser) command -v "${MOSLAB_CHROMIUM:-chromium-headless-shell}" || command -v chromium ;;
    py:*) /usr/bin/python3 -c "import ${1#py:}" ;;
    deb:*) dpkg-query --show --showformat '${Status}' "${1#deb:}" | grep 'ok installed' ;;
    *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

missing_packages() {
    # shellcheck disable=SC2048 # each argument is a list of words
    for need in $*; do
        is_present "${need#*=}" || echo "${need%%=*}"
    done | sort -u | tr '\n' ' '
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

install_missing() {
    missing=$(missing_packages "$@")
    [ -n "$missing" ] || return 0
    if ! is_present apt-get || { [ "$(id -u)" -ne 0 ] && ! is_present sudo; }; then
        echo "Please install these (the names are Debian's), then run this again:" >&2
        echo "  $missing" >&2
        return 1
    fi
    echo "Installing $missing" >&2
    as_root apt-get update -qq >&2 || echo "Could not update the package lists; trying anyway." >&2
    # shellcheck disable=SC2086 # a list of words
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >&2
}

install_node_modules() {
    cmp -s package-lock.json node_modules/.installed-lock && return
    npm ci --ignore-scripts --no-audit --no-fund >&2
    cp package-lock.json node_modules/.installed-lock
}

# shellcheck shell=bash
# Sourced by ./dev and the CI checks.

# need PACKAGE...: installs those of the Debian packages that are missing.
need() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system; assuming the equivalents of these are installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing Debian packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  # Checks run side by side, and a second apt-get would fail rather than wait.
  local alone=("${as_root[@]}" flock --close /var/lib/dpkg)
  "${alone[@]}" apt-get update -qq >&2
  "${alone[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_build_packages() {
  need g++ cmake ninja-build pkgconf libsystemc-dev verilator libeigen3-dev libboost-math-dev \
    libtomlplusplus-dev libcli11-dev nlohmann-json3-dev libfmt-dev libpcap-dev libjs-chart.js zlib1g-dev
}

need_test_packages() {
  need_build_packages
  need libgtest-dev libgmock-dev librapidcheck-dev
}

# Finds the JDK and Maven for ./larder and ./check. Sourced, not run.

fail() {
  echo "larder: $*" >&2
  exit 1
}

is_jdk_25() {
  [[ -x $1/bin/javac && -r $1/release ]] || return 1
  [[ $(<"$1/release") =~ JAVA_VERSION=\"([0-9]+) ]] && ((BASH_REMATCH[1] >= 25))
}

# Exports JAVA_HOME.
find_jdk() {
  local on_path home
  is_jdk_25 "${JAVA_HOME:-}" && export JAVA_HOME && return
  on_path=$(command -v javac) && on_path=$(readlink -f "$on_path") || on_path=
  for home in "${on_path%/bin/javac}" /usr/lib/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
    "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/* /Library/Java/JavaVirtualMachines/*/Contents/Home \
    /opt/homebrew/opt/openjdk*/libexec/openjdk.jdk/Contents/Home; do
    is_jdk_25 "$home" && export JAVA_HOME=$home && return
  done
  fail "no JDK 25 found. Install one (apt install openjdk-25-jdk-headless, brew install openjdk@25," \
    "or Eclipse Temurin 25), or point JAVA_HOME at it."
}

maven() {
  command -v mvn >/dev/null ||
    fail "building needs Maven 3.8 or later. Install it (apt install maven, or brew install maven)."
  MAVEN_OPTS="--sun-misc-unsafe-memory-access=allow -XX:TieredStopAtLevel=1 ${MAVEN_OPTS:-}" mvn --batch-mode --no-transfer-progress "$@"
}

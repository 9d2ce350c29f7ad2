# shellcheck shell=bash
# Sourced by the scripts in this folder. Moves to the root of the repository.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

cores=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    local folder=$1
    shift
    # A folder keeps the generator that it was first given.
    if [[ ! -f $folder/CMakeCache.txt && -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null
    then
        set -- -G Ninja "$@"
    fi
    cmake -S . -B "$folder" --log-level=WARNING "$@"
}

# Builds the program alone, in build/. Tests that are set up there stay; none are added.
build_program() {
    if [[ -f build/CTestTestfile.cmake ]]; then
        configure build
    else
        configure build -DPOPCHECK_TESTS=OFF
    fi
    build build --target popcheck
}

# build FOLDER [BUILD_OPTION...]
build() {
    cmake --build "$@" --parallel "$cores"
}

# run_tests FOLDER [CTEST_OPTION...]
run_tests() {
    local folder=$1
    shift
    # The tests already fill the cores, so idle OpenMP threads must not spin.
    OMP_WAIT_POLICY=${OMP_WAIT_POLICY:-passive} \
        ctest --test-dir "$folder" --parallel "$cores" --output-on-failure --no-tests=error "$@"
}

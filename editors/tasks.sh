# shellcheck shell=bash
# Builds, lints and tests the editor clients. `dev` sources this file.

vscode=${root:?}/editors/vscode
nvim=$root/editors/nvim

need_server() {
    if [ -z "${CFGLINT:-}" ]; then
        workspace build --release --package cfglint
        CFGLINT=${CARGO_TARGET_DIR:-$root/target}/release/cfglint
    fi
    [ -x "$CFGLINT" ] || { echo "error: $CFGLINT is not a program" >&2 && exit 2; }
    CFGLINT=$(realpath "$CFGLINT")
    export CFGLINT
}

in_vscode() { (cd "$vscode" && npm --loglevel error "$@"); }

need_node_modules() {
    need_node
    [ "$vscode/node_modules/.package-lock.json" -nt "$vscode/package-lock.json" ] || in_vscode ci >&2
}

# copy_z3 PROGRAM FOLDER: copies the library that the program runs with. It looks beside itself first.
copy_z3() {
    local library
    if [ "$(uname)" = Darwin ]; then
        library=$(DYLD_PRINT_LIBRARIES=1 "$1" --version 2>&1 | sed -n 's|^[^/]*\(/.*/libz3[^/]*\)$|\1|p')
    else
        library=$(ldd "$1" | sed -n 's|^[[:space:]]*libz3[^ ]* => \(/.*\) (0x.*|\1|p')
    fi
    [ -f "$library" ] || { echo "error: the Z3 library of $1 was not found" >&2 && exit 2; }
    cp "$library" "$root/editors/Z3-LICENSE.txt" "$2"
}

# build_vsix FILE [SERVER]: with a server inside, the package is for this platform alone.
build_vsix() {
    need_node_modules
    in_vscode run build
    rm -rf "$vscode/server"
    local options=(--out "$1" --no-dependencies --allow-missing-repository --skip-license)
    if [ $# = 2 ]; then
        mkdir "$vscode/server"
        cp "$2" "$vscode/server/cfglint"
        copy_z3 "$2" "$vscode/server"
        options+=(--target "$(node --print "process.platform + '-' + process.arch")")
    fi
    mkdir -p "$(dirname "$1")"
    in_vscode exec --no -- vsce package "${options[@]}"
}

lint_editors() {
    need_node_modules
    in_vscode run lint
    if grep -q '"resolved":' "$vscode/package-lock.json"; then
        echo "error: package-lock.json ties its packages to one registry" >&2 && exit 1
    fi
    need luacheck lua-check
    need_neovim
    need_emmylua
    cd "$nvim" || exit
    luacheck --quiet .
    nvim --clean --headless -l test/typecheck.lua
}

test_neovim() {
    need_server
    need_neovim
    nvim --clean --headless -l "$nvim/test/run.lua"
}

test_vscode() {
    need_server
    need_node_modules
    in_vscode test

    need chromium chromium
    need ip iproute2
    need unshare util-linux
    [ -f /usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf ] || install_package DejaVu fonts-dejavu-core
    need_code_server
    local out=$root/target/vscode-test
    rm -rf "$out"
    build_vsix "$out/bare.vsix" >/dev/null
    build_vsix "$out/bundled.vsix" "$CFGLINT" >/dev/null
    # VS Code runs with no password, so it gets a network of its own with nothing else on it.
    local isolated=(unshare --net)
    [ "$(id -u)" = 0 ] || isolated+=(--map-root-user)
    cd "$vscode" || exit
    TEST_OUTPUT=$out CHROMIUM=$(command -v chromium) \
        "${isolated[@]}" sh -c 'ip link set lo up && npm --loglevel error run test:editor'
}

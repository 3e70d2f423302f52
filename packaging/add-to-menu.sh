#!/bin/sh
# Adds cusumgui, where it lies now, to the present user's menu of applications.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/cusumgui.desktop"
    printf 'Exec="%s/cusumgui" %%f\nIcon=%s/cusumgui.png\n' "$here" "$here"
} >"$menu/cusumgui.desktop"
echo "Wrote $menu/cusumgui.desktop"

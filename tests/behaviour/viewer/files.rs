//! Opening files from the window.

use std::os::unix::fs::PermissionsExt;

use super::*;

/// With no session bus there is no portal, so rfd runs the `zenity` that it finds in `folder`.
fn with_programs_of(folder: &Folder) -> impl FnOnce(&mut Command) {
    move |command| {
        let bus = format!("unix:path={}", folder.path("no-bus").display());
        command.env("PATH", folder.path("")).env("DBUS_SESSION_BUS_ADDRESS", bus);
    }
}

#[test]
fn open_asks_the_desktop_s_dialog_and_a_name_is_typed_where_there_is_none() {
    let programs = Folder::new();
    let small = programs.write("small.toml", BALLS.replace("radius = 1", "radius = 0.35"));
    let viewer = Viewer::open_with(BALLS, SMALL, with_programs_of(&programs));
    viewer.send("key ctrl+o");
    viewer.wait_for_line("There is no file dialog here");
    wait_for_dialog(&viewer, true);
    viewer.send("key Escape");
    wait_for_dialog(&viewer, false);

    let dialog = programs.write("zenity", format!("#!/bin/sh\necho '{}'\n", small.display()));
    std::fs::set_permissions(dialog, std::fs::Permissions::from_mode(0o755)).unwrap();
    viewer.send("key ctrl+o");
    viewer.wait_for_line("Opened small.toml");
    viewer.picture_when("the chosen scene", |picture| has_disk(picture, RED, [-1.5, 0.0], 0.35));
}

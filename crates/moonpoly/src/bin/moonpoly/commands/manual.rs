//! `moonpoly completions`, `man` and `licenses`

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use crate::outcome::{Failure, Status};
use crate::output;

const OWN_LICENCE: &str = include_str!("../../../../../../LICENSE");
const OTHER_LICENCES: &str = include_str!("../../../../../../THIRD-PARTY.md");

fn print(content: impl AsRef<[u8]>) -> Result<Status, Failure> {
    output::write(None, content).map(|()| Status::Done)
}

pub fn completions(mut program: Command, shell: clap_complete::Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "moonpoly", &mut script);
    print(script)
}

/// The examples of `command`. They are laid out by hand, so filling is turned off for them.
fn write_examples(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let text = command
        .get_after_help()
        .map_or(String::new(), ToString::to_string);
    writeln!(
        page,
        ".PP\n.nf\n{}\n.fi",
        text.replace('\\', "\\e").replace('-', "\\-")
    )
}

/// Writes the manual page of `command` as one section, with its own sections as paragraphs.
fn write_section(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let (manual, mut own) = (Man::new(command.clone()), Vec::new());
    manual.render_synopsis_section(&mut own)?;
    manual.render_description_section(&mut own)?;
    manual.render_options_section(&mut own)?;
    writeln!(page, ".SH {}", command.get_name().to_uppercase())?;
    for line in String::from_utf8_lossy(&own).lines() {
        writeln!(
            page,
            "{}",
            if line.starts_with(".SH") { ".PP" } else { line }
        )?;
    }
    write_examples(page, command)
}

fn write_page(page: &mut Vec<u8>, program: &Command) -> io::Result<()> {
    let manual = Man::new(program.clone());
    manual.render_title(page)?;
    manual.render_name_section(page)?;
    manual.render_synopsis_section(page)?;
    writeln!(page, ".SH DESCRIPTION")?;
    write_examples(page, program)?;
    program
        .get_subcommands()
        .try_for_each(|command| write_section(page, command))
}

/// One page for the program, with a section for each command.
pub fn man(program: Command) -> Result<Status, Failure> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let mut page = Vec::new();
    write_page(&mut page, &program).expect("writing to memory cannot fail");
    print(page)
}

pub fn licenses() -> Result<Status, Failure> {
    print(format!("{OWN_LICENCE}\n{OTHER_LICENCES}"))
}

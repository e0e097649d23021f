//! `moonpoly completions`, `man` and `licenses`

use clap::CommandFactory;
use clap_mangen::Man;

use crate::arguments::Cli;
use crate::{Failure, Status, files};

fn print(bytes: &[u8]) -> Result<Status, Failure> {
    files::write(None, bytes).map(|()| Status::Done)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "moonpoly", &mut script);
    print(&script)
}

/// One page for the program, with a section for each command.
pub fn man() -> Result<Status, Failure> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let (whole, mut page) = (Man::new(program.clone()), Vec::new());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    // Examples are laid out by hand, so filling is turned off for them.
    let verbatim = |command: &clap::Command| {
        let text = command
            .get_after_help()
            .map_or(String::new(), ToString::to_string);
        format!(
            ".PP\n.nf\n{}\n.fi\n",
            text.replace('\\', "\\e").replace('-', "\\-")
        )
    };
    page.extend(format!(".SH DESCRIPTION\n{}", verbatim(&program)).bytes());
    for command in program.get_subcommands() {
        let (part, mut section) = (Man::new(command.clone()), Vec::new());
        part.render_synopsis_section(&mut section)?;
        part.render_description_section(&mut section)?;
        part.render_options_section(&mut section)?;
        let section = String::from_utf8(section)?;
        let body = section
            .lines()
            .map(|line| if line.starts_with(".SH") { ".PP" } else { line })
            .collect::<Vec<_>>()
            .join("\n");
        page.extend(
            format!(
                ".SH {}\n{body}\n{}",
                command.get_name().to_uppercase(),
                verbatim(command)
            )
            .bytes(),
        );
    }
    print(&page)
}

pub fn licenses() -> Result<Status, Failure> {
    let [own, others] = [
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/LICENSE")),
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/THIRD-PARTY.md")),
    ];
    print(format!("{own}\n{others}").as_bytes())
}

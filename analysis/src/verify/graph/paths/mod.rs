mod cut;
mod effort;
mod length;
mod limits;
mod program;

/// Builds the library when its output is missing or older than its sources. Load this first, and rbfgen.fsx second:
/// F# Interactive resolves a loaded file's references before it runs that file, so one file cannot do both.
module Build

#load "prelude/builder.fsx"

Builder.ensure "runtime/RbfGen.Cli" "RbfGen.Cli.dll" |> ignore

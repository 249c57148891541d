/// The library's references. Load build.fsx first.
[<AutoOpen>]
module Prelude

#I "../runtime/RbfGen.Cli/bin/Release/net10.0"
#r "MathNet.Numerics.dll"
#r "RbfGen.dll"
#r "RbfGen.Gpu.dll"
#r "RbfGen.Scripting.dll"
#r "RbfGen.Cli.dll"

/// The arguments after the script's name.
let arguments: string[] = Array.tail fsi.CommandLineArgs

// Builds the API reference from the doc comments, with DocFX, as web pages in artifacts/reference/site.
#load "prelude/builder.fsx"

open System.Diagnostics
open System.IO

for project in [ "RbfGen.Cli"; "RbfGen.Petsc" ] do
    Builder.ensure $"runtime/{project}" $"{project}.dll" |> ignore

let settings: string =
    Path.Combine(__SOURCE_DIRECTORY__, "..", "docs", "reference", "docfx.json")

// It is fetched on first use, and is no part of the tool manifest because it is large.
let docfx: Process =
    Process.Start("dotnet", [ "tool"; "exec"; "docfx@2.81.0"; "--yes"; "--"; settings ])

docfx.WaitForExit()

if docfx.ExitCode = 0 then
    printfn "Open artifacts/reference/site/RbfGen.html."

exit docfx.ExitCode

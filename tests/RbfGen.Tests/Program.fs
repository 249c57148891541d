module RbfGen.Tests.Program

open System
open System.IO
open Expecto

/// Leaves out the slow suites that do not depend on the vector width.
let private vectorsOnly = "--vectors-only"

/// Runs only the tests that are too slow for the usual command: the fills of the thin tray.
let private slowOnly = "--slow-only"

let private isSlow (name: string list) =
    name.Head = "Geometry.nodes" && (List.last name).StartsWith "the tray,"

[<EntryPoint>]
let main arguments =
    // A cache of its own, so that every run really compiles.
    let cache = Directory.CreateTempSubdirectory "rbfgen-cache-"
    Environment.SetEnvironmentVariable("RBFGEN_CACHE", cache.FullName)
    let closing = ref "0 passed, 0 failed"

    let summarise (summary: Impl.TestRunSummary) =
        let skipped =
            if summary.ignored.IsEmpty then
                ""
            else
                $", {summary.ignored.Length} skipped"

        closing.Value <-
            $"{summary.passed.Length} passed, {summary.failed.Length + summary.errored.Length} failed{skipped}"

    let isWanted (name: string list) =
        not (
            Array.contains vectorsOnly arguments
            && List.contains
                name.Head
                [
                    "Geometry.nodes"
                    "Adaptive.refinement"
                    "Adaptive.sampling"
                    "Sphere.equations"
                    "Interpolation.large"
                    "Manual"
                    "Papers"
                    "Pde.time"
                    "Pde.physics"
                ]
        )

    Console.WriteLine $"vector width: {RbfGen.Simd.Width} bits"

    let status =
        Impl.testFromThisAssembly().Value
        |> Test.filter "." (fun name -> isWanted name && isSlow name = Array.contains slowOnly arguments)
        |> runTestsWithCLIArgs
            [ No_Spinner; Colours 0; Append_Summary_Handler(SummaryHandler summarise) ]
            (Array.filter (fun word -> word <> vectorsOnly && word <> slowOnly) arguments)

    cache.Delete true
    Console.Out.Flush()
    Console.WriteLine $"\n{closing.Value}"
    status

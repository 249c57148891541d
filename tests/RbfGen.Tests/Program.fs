module RbfGen.Tests.Program

open System
open System.IO
open Expecto

/// Leaves out the slow suites that do not depend on the vector width.
let private vectorsOnly = "--vectors-only"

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
        |> Test.filter "." isWanted
        |> runTestsWithCLIArgs
            [ No_Spinner; Colours 0; Append_Summary_Handler(SummaryHandler summarise) ]
            (Array.filter ((<>) vectorsOnly) arguments)

    cache.Delete true
    Console.Out.Flush()
    Console.WriteLine $"\n{closing.Value}"
    status

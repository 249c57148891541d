module RbfGen.Tests.Program

open System
open System.IO
open Expecto

/// The suites that depend on the vector width, which --vectors-only runs.
let private vectorised =
    [
        "Simd"
        "Points"
        "Kernels.derivatives"
        "LinearAlgebra"
        "Summation"
        "Interpolation.stencils"
        "Interpolation.storage"
        "Pde.files"
        "Adaptive.selection"
    ]

let private isSlow, isLong = List.contains slowLabel, List.contains longLabel

let private runTests (isWanted: string list -> bool) (arguments: string list) =
    let closing = ref "0 passed, 0 failed"

    let summarise (summary: Impl.TestRunSummary) =
        for test, _ in summary.ignored do
            Console.WriteLine $"""skipped: {String.concat "." test.name}"""

        let skipped =
            if summary.ignored.IsEmpty then
                ""
            else
                $", {summary.ignored.Length} skipped"

        closing.Value <-
            $"{summary.passed.Length} passed, {summary.failed.Length + summary.errored.Length} failed{skipped}"

    Console.WriteLine $"vector width: {RbfGen.Simd.Width} bits"

    let status =
        Impl.testFromThisAssembly().Value
        |> Test.filter "." isWanted
        |> runTestsWithCLIArgs
            [ No_Spinner; Colours 0; Append_Summary_Handler(SummaryHandler summarise) ]
            (Array.ofList arguments)

    Console.Out.Flush()
    Console.WriteLine $"\n{closing.Value}"
    status

/// The library takes this cap for the machine's memory, so it also bounds what is allocated natively.
let private fuzz (parsers: string list) (first: int) (count: int) =
    AppContext.SetData("GCHeapHardLimit", 1UL <<< 30)
    GC.RefreshMemoryLimit()
    sign (parsers |> List.sumBy (fun name -> Fuzzer.run name first count))

/// A cache of its own, so that every run really compiles.
let private withCache (work: unit -> int) =
    let cache = Directory.CreateTempSubdirectory "rbfgen-cache-"
    Environment.SetEnvironmentVariable("RBFGEN_CACHE", cache.FullName)

    try
        work ()
    finally
        cache.Delete true

/// With --rank or --save-for-ever it is a process that a test has started.
[<EntryPoint>]
let main arguments =
    match List.ofArray arguments with
    | [ "--rank"; name ] when Scenarios.all.ContainsKey name ->
        RbfGen.Cluster.Run(
            (fun cluster ->
                Scenarios.all[name] cluster
                0),
            Console.Error
        )
    | [ "--rank"; "lingering" ] -> Scenarios.linger ()
    | [ "--rank"; name ] -> ManualTests.runSample name
    | [ "--save-for-ever"; path ] -> HardeningTests.saveForEver path
    | [ "--fuzz"; count ] -> withCache (fun () -> fuzz (List.map fst Fuzzer.parsers) 0 (int count))
    | [ "--fuzz"; count; parser; first ] -> withCache (fun () -> fuzz [ parser ] (int first) (int count))
    | [ "--differential"; count; first ] -> withCache (fun () -> sign (Differential.report (int first) (int count)))
    | "--vectors-only" :: rest ->
        withCache (fun () ->
            runTests (fun name -> List.exists (fun (suite: string) -> name.Head.StartsWith suite) vectorised) rest)
    | "--slow-only" :: rest -> withCache (fun () -> runTests isSlow rest)
    | "--long-only" :: rest -> withCache (fun () -> runTests isLong rest)
    | rest -> withCache (fun () -> runTests (fun name -> not (isSlow name || isLong name)) rest)

[<AutoOpen>]
module RbfGen.Tests.Support

open System
open System.Diagnostics
open System.Globalization
open System.IO
open System.IO.Compression
open Expecto
open RbfGen

let root = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", ".."))

/// The labels of tests that are too slow for the usual command, and of those that are too slow for CI too.
let slowLabel, longLabel = "(slow)", "(long)"

/// Leaves a test to --slow-only.
let slow = testLabel slowLabel

/// Leaves a test to --long-only.
let long = testLabel longLabel

/// A file of the data sets that stand beside the checkout. The test is skipped where they do not.
let sharedFile (name: string) =
    let path = Path.Combine(root, "..", "shared", "data", name)

    if File.Exists path then
        path
    else
        skiptest $"{name} is not at hand"

/// The rows of a table that tests/reference wrote.
let reference (name: string) =
    use reader =
        new StreamReader(
            new GZipStream(
                File.OpenRead(Path.Combine(root, "tests", "reference", name + ".txt.gz")),
                CompressionMode.Decompress
            )
        )

    reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries)
    |> Array.map _.Split('|')

let number (text: string) =
    if text = "inf" then
        infinity
    else
        Double.Parse(text, CultureInfo.InvariantCulture)

let numbers (text: string) =
    text.Split(' ', StringSplitOptions.RemoveEmptyEntries) |> Array.map number

let pair (text: string) =
    let parts = text.Split ':'
    DoubleDouble(number parts[0], number parts[1])

let exact (x: float) = DoubleDouble(x, 0.0)

/// A kernel from its type's name and its parameters, as in "Matern 2 2.5".
let kernelNamed (text: string) =
    let name = text.Split(' ')[0]

    let kind =
        [ typeof<Declarations.Cauchy>; typeof<Gaussian> ]
        |> List.pick (fun anchor -> anchor.Assembly.GetType($"{anchor.Namespace}.{name}") |> Option.ofObj)

    (Activator.CreateInstance kind :?> IKernel).WithParameters(numbers text[name.Length ..])

let pointsOf (rows: float list list) = Points.ofRows rows

let largest (values: float seq) =
    values |> Seq.fold (fun most x -> max most (abs x)) 0.0

let below (limit: float) (what: string) (value: float) =
    if not (value <= limit) then
        failtest $"{what}: {value:e2} is not within {limit:e2}"

/// The values agree within a share of the largest expected one.
let agree (tolerance: float) (what: string) (expected: float seq) (actual: float seq) =
    below (tolerance * largest expected) what (Errors.largest expected actual)

let mentions (parts: string list) (text: string) =
    for part in parts do
        Expect.stringContains text part "the message"

let refuses<'E when 'E :> exn> (parts: string list) (action: unit -> obj) =
    match
        (try
            Ok(action ())
         with :? 'E as failure ->
             Error failure)
    with
    | Ok result -> failtest $"expected an error that mentions {parts}, but got {result}"
    | Error failure ->
        let isOfInput =
            typeof<'E> = typeof<ArgumentException>
            || typeof<'E> = typeof<InvalidDataException>

        if isOfInput && not (InputException.IsRefusal failure) then
            failtest $"this is not one of RbfGen's refusals: {failure}"

        mentions parts failure.Message

let rejects parts action = refuses<ArgumentException> parts action

/// A property with a fixed seed.
let property (runs: int) (name: string) body =
    testPropertyWithConfig
        { FsCheckConfig.defaultConfig with
            maxTest = runs
            replay = Some(20261225UL, 7UL, None)
        }
        name
        body

let randomValues (random: Random) (count: int) =
    Array.init count (fun _ -> 2.0 * random.NextDouble() - 1.0)

let randomPoints (random: Random) (dimension: int) (count: int) =
    PointSet.FromRows(Array2D.init count dimension (fun _ _ -> random.NextDouble()))

let inFolder (test: (string -> string) -> unit) =
    let folder = Directory.CreateTempSubdirectory "rbfgen-"

    try
        test (fun name -> Path.Combine(folder.FullName, name))
    finally
        folder.Delete true

let withThreads (count: int) (work: unit -> 'T) =
    let before = Workers.Count
    Workers.Count <- count

    try
        work ()
    finally
        Workers.Count <- before

/// Runs a program, and returns its status, its output and its messages.
let run (program: string) (folder: string) (variables: (string * string) list) (arguments: string list) =
    let start =
        ProcessStartInfo(
            program,
            arguments,
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true
        )

    for name, value in variables do
        start.Environment[name] <- value

    use child = Process.Start start
    let messages = child.StandardError.ReadToEndAsync()
    let output = child.StandardOutput.ReadToEndAsync()

    if not (child.WaitForExit(TimeSpan.FromMinutes 10.0)) then
        child.Kill true
        failtest $"{program} hangs: {output.Result}{messages.Result}"

    child.ExitCode, output.Result, messages.Result

let dotnet = run "dotnet"

/// Runs the command line in this process, and returns its status and all that it wrote.
let command (arguments: string list) =
    use text = new StringWriter()
    let status = Cli.Commands.Run(Array.ofList arguments, text, text)
    status, string text

let times (matrix: MathNet.Numerics.LinearAlgebra.Matrix<float>) (values: float[]) =
    (matrix * MathNet.Numerics.LinearAlgebra.Vector<float>.Build.Dense values).ToArray()

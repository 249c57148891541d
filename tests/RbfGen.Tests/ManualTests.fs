/// Runs every sample of the README and of docs/.
module RbfGen.Tests.ManualTests

open System
open System.IO
open System.Text.RegularExpressions
open Expecto
open Microsoft.CodeAnalysis
open Microsoft.CodeAnalysis.CSharp
open RbfGen

let private samples (language: string) =
    [
        for page in
            Path.Combine(root, "README.md")
            :: List.ofArray (Directory.GetFiles(Path.Combine(root, "docs"), "*.md", SearchOption.AllDirectories)) do
            for i, found in
                Seq.indexed (Regex.Matches(File.ReadAllText page, $"```{language}\n(.*?)```", RegexOptions.Singleline)) ->
                $"{Path.GetFileName page}, {language} sample {i + 1}", found.Groups[1].Value
    ]

/// Works in a folder that holds the files that the manual names.
let private withWells (work: (string -> string) -> unit) =
    inFolder (fun path ->
        let wells, before = Points.halton 2 120, Environment.CurrentDirectory

        let place =
            [|
                struct ("x", wells |> Points.map (fun p -> 900.0 * p.X))
                struct ("y", wells |> Points.map (fun p -> 700.0 * p.Y))
            |]

        Export.Csv(path "wells.csv", Array.append place [| struct ("depth", FitTests.field wells) |])
        Export.Csv(path "sites.csv", place)
        let struct (latitudes, longitudes) = Sphere.ToDegrees(Sphere.Fibonacci 120)

        Export.Csv(
            path "stations.csv",
            [|
                struct ("lat", latitudes)
                struct ("lon", longitudes)
                struct ("height", FitTests.field wells)
            |]
        )

        let wind =
            [|
                struct ("u", FitTests.field wells)
                struct ("v", wells |> Points.map (fun p -> p.X * p.Y))
            |]

        Export.Csv(path "wind.csv", Array.append place wind)
        Export.Csv(path "soundings.csv", Array.append [| struct ("lat", latitudes); struct ("lon", longitudes) |] wind)
        let plots = Array.append place [| struct ("dist", wells |> Points.map _.X) |]
        Export.Csv(path "plots.csv", plots)
        Export.Csv(path "soil.csv", Array.append plots [| struct ("zinc", FitTests.field wells |> Array.map exp) |])
        File.WriteAllBytes(path "part.stl", SurfaceTests.binary SurfaceTests.bracket)
        File.WriteAllLines(path "moves.csv", [ "x,y,z,dx,dy,dz"; "5,5,5,0,0,0.2" ])
        let ball = Sphere.Fibonacci 300
        SurfaceWriter.Write(path "scan.ply", ball, [||], 1.0, PlyFormat.LittleEndian)
        Environment.CurrentDirectory <- path ""

        try
            work path
        finally
            Environment.CurrentDirectory <- before)

let private runProgram (source: string) =
    let libraries =
        (AppContext.GetData "TRUSTED_PLATFORM_ASSEMBLIES" :?> string).Split Path.PathSeparator

    let trees =
        [
            source
            "global using System; global using System.Linq; global using RbfGen;"
        ]
        |> List.map CSharpSyntaxTree.ParseText

    let references =
        [
            for library in libraries do
                if not (library.Contains "RbfGen.Tests.dll") then
                    MetadataReference.CreateFromFile library :> MetadataReference
        ]

    let program =
        CSharpCompilation.Create(
            $"Sample{Guid.NewGuid():N}",
            trees,
            references,
            CSharpCompilationOptions OutputKind.ConsoleApplication
        )

    let _, output, diagnostics =
        CSharpGeneratorDriver.Create(Generators.RbfGenerator()).RunGeneratorsAndUpdateCompilation program

    use image = new MemoryStream()

    let errors =
        Seq.append diagnostics (output.Emit image).Diagnostics
        |> Seq.filter (fun each -> each.Severity = DiagnosticSeverity.Error)

    Expect.isEmpty errors $"%A{List.ofSeq errors}"

    Reflection.Assembly.Load(image.ToArray()).EntryPoint.Invoke(null, [| Array.empty<string> |])

/// As a rank of a job. It returns the sample's exit status.
let runSample (name: string) =
    runProgram ((Map(samples "csharp"))[name]) :?> int

let private runScript (path: string -> string) (body: string) =
    let prelude =
        [
            for name in [ "build.fsx"; "rbfgen.fsx" ] -> $"""#load @"{Path.Combine(root, "scripts", name)}" """
        ]

    File.WriteAllLines(path "sample.fsx", prelude @ [ Regex.Replace(body, "^#load.*", "", RegexOptions.Multiline) ])

    let status, output, messages =
        dotnet (path "") [ "RBFGEN_CACHE", path "cache" ] [ "fsi"; "sample.fsx" ]

    Expect.equal status 0 messages
    output

[<Tests>]
let tests =
    testSequenced
    <| testList
        "Manual"
        [
            for name, source in samples "csharp" do
                test name {
                    if source.Contains "Gpu.Open" then
                        Devices.hardware () |> ignore

                    if source.Contains "Cluster.Run" then
                        inFolder (fun path ->
                            Launch.ranks 2 (path "") name
                            |> fun (status, text) -> Expect.equal status 0 text)
                    else
                        withWells (fun _ -> runProgram source |> ignore)
                }

            for name, source in samples "fsharp" do
                // The README's script stands for the others in the usual command.
                (if name.StartsWith "README" then id else slow)
                <| test name { withWells (fun path -> runScript path source |> ignore) }

            test "the command lines" {
                withWells (fun _ ->
                    let lines =
                        samples "sh"
                        |> Seq.collect (fun (_, text) -> text.Split '\n')
                        |> Seq.filter _.StartsWith("dotnet fsi scripts/")
                        |> Seq.filter (fun line -> not (line.Contains "papers" || line.Contains "distributed"))

                    Expect.isNonEmpty lines "the manual shows the command"

                    for line in lines do
                        let words =
                            [|
                                for word in Regex.Matches(line.Split('#')[0], "\"[^\"]*\"|\\S+") |> Seq.skip 2 ->
                                    word.Value.Trim '"'
                            |]

                        let command =
                            Array.updateAt 0 (Path.GetFileNameWithoutExtension words[0]) words
                            |> Array.filter ((<>) "--")

                        use messages = new StringWriter()

                        Expect.equal (Cli.Commands.Run(command, TextWriter.Null, messages)) 0 $"{line}: {messages}")
            }

            test "the generated code that is shown is what the generator writes" {
                let squeeze (text: string) = Regex.Replace(text, @"\s+", " ")

                mentions
                    [ squeeze (snd (List.exactlyOne (samples "cs"))) ]
                    (squeeze (Kernel.source (Declarations.Cauchy 2.0)))
            }

            slow
            <| test "a script's second run takes its kernel from the cache, and does not load Roslyn" {
                inFolder (fun path ->
                    let script =
                        """let value = RbfGen.KernelProperties.Value(RbfGen.Kernel.radial <@ fun r -> 3.0 / (1.0 + r * r) @>, 1.0)
printf "%g %b" value (System.AppDomain.CurrentDomain.GetAssemblies() |> Array.exists _.FullName.StartsWith("Microsoft.CodeAnalysis"))"""

                    Expect.equal
                        [ runScript path script; runScript path script ]
                        [ "1.5 true"; "1.5 false" ]
                        "the value, and whether Roslyn was loaded")
            }

            test "the script exits with status 2 and one line on bad input" {
                let status, _, messages =
                    dotnet root [] [ "fsi"; "scripts/interpolate.fsx"; "missing.csv"; "--at"; "missing.csv" ]

                Expect.equal
                    (status, Array.last (messages.Trim().Split '\n'))
                    (2, "error: missing.csv: there is no such file. Check the name and the folder.")
                    "the outcome"
            }
        ]

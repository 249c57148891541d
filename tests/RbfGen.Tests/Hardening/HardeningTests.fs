module RbfGen.Tests.HardeningTests

open System
open System.Diagnostics
open System.Globalization
open System.IO
open System.Threading
open Expecto
open RbfGen
open RbfGen.Tests.Cases

let private self = Reflection.Assembly.GetExecutingAssembly().Location

let private fitOf (count: int) (method: FitMethod) =
    let points = Points.halton 2 count
    Interpolant.Fit(points, points.Map swellAt, options = FitOptions(Method = method))

/// What a child process does until it is killed, or the disk refuses.
let saveForEver (path: string) =
    let large = fitOf 40_000 FitMethod.PartitionOfUnity

    try
        while true do
            large.Save path

        0
    with :? IOException as failure ->
        eprintfn "%s" failure.Message
        2

let private inCulture (name: string) (work: unit -> 'T) =
    let before = CultureInfo.CurrentCulture
    CultureInfo.CurrentCulture <- CultureInfo name

    try
        work ()
    finally
        CultureInfo.CurrentCulture <- before

/// Every kind of file and of text that the library writes, and what it reads back.
let private everything (path: string -> string) =
    let u = (graded (plate.Fill 0.12)).Solve(Method.Kansa(InverseMultiquadric 2.5))
    let grid, folder = Points.grid [ (-0.5, 1.0, 4); (-0.5, 1.0, 4) ], path "ı İ ü, (1)"

    let file (name: string) =
        Path.Combine(Directory.CreateDirectory(folder).FullName, name)

    List.iter (file >> u.Export) [ "u.csv"; "U.VTU" ]
    u.Save(file "u.rbf")
    Export.AsciiGrid(file "u.asc", grid, u.Evaluate grid.Points)
    Export.Vtk(file "u.vtk", grid, [| struct ("I", u.Evaluate grid.Points) |])
    VtkXml.WriteSeries(file "u.pvd", [| struct (-0.25, file "U.VTU") |])

    File.WriteAllText(
        file "PART.STL",
        (SurfaceTests.ascii SurfaceTests.bracket).ToUpperInvariant().ReplaceLineEndings "\r\n"
    )

    File.WriteAllText(
        file "stations.csv",
        "LATITUDE,LONGITUDE,HEIGHT\r\n1.5,2.5,3\r\n-40,100,NAN\r\n50,-70.5,5\r\n-10,0,6\r\n70,170,1\r\n"
    )

    let told =
        [
            string u.Report
            string (u.Nodes.Quality())
            string (Point(-0.5, 1e-7))
            string (-2.5 * Op.Laplacian + Op.D(1, 0))
            string (fitOf 50 FitMethod.Dense).Report
            Kernel.source (Kernel.parse "1.5 / (2.25 + (I * r)^2)" [ "I", 0.5 ])
            string (Domain.FromStl(file "PART.STL").Upper[0])
            string (NodeSet.Read(file "u.csv").BoundaryCount)
            string (Solution.Load(file "u.rbf").At(0.1, 0.15))
            string (
                Plot.convergence [ "a", [ 0.1, 0.25; 0.05, 0.0625 ] ]
                |> Plot.render "a.svg"
                |> Text.Encoding.UTF8.GetString
                |> _.Contains("0,")
            )
            snd (
                command
                    [
                        "interpolate"
                        file "stations.csv"
                        "--sphere"
                        "--kernel"
                        "LINEAR"
                        "--smoothing"
                        "0.5"
                        "--grid"
                        "4X2"
                    ]
            )
        ]

    told
    @ [ for each in Array.sort (Directory.GetFiles folder) -> File.ReadAllText each ]

[<Tests>]
let tests =
    testList
        "Hardening"
        [
            slow
            <| test "damaged input is refused clearly, within 1 GB" {
                let status, output, messages = dotnet root [] [ self; "--fuzz"; "600" ]
                Expect.equal status 0 (output + messages)
                mentions [ for name, _ in Fuzzer.parsers -> $"{name}: 600 inputs, 0 faults" ] output
            }

            test "saved geometry that overflows, and false counts of parts, are refused" {
                for seed in [ 35341; 42036; 43384; 96538; 98031 ] do
                    Expect.equal (Fuzzer.run "solution" seed 1) 0 $"faults for seed {seed}"
            }

            test "sixteen threads read one model at once, from its first use" {
                let golden = Path.Combine(root, "tests", "golden", "v1")

                for file in
                    Directory.GetFiles golden
                    |> Array.append (Directory.GetFiles(Path.Combine(golden, "solutions"))) do
                    let opened () : int -> float[] =
                        if file.Contains "solutions" then
                            let u = Solution.Load file
                            fun i -> u[u.Fields[0]].Evaluate(PointSet.Halton(3, 2, 1 + i), Op.D(1, 0))
                        else
                            let fit = Interpolant.Load file
                            fun i -> fit.EvaluateAll(PointSet.Halton(70, fit.Dimension, 1 + i)).ToColumnMajorArray()

                    use together = new Threading.Barrier 16
                    let shared = opened ()

                    let readers =
                        Array.init 16 (fun i ->
                            Tasks.Task.Factory.StartNew(
                                (fun () ->
                                    together.SignalAndWait()
                                    shared i),
                                Tasks.TaskCreationOptions.LongRunning
                            ))

                    Expect.equal (readers |> Array.map _.Result) (Array.init 16 (opened ())) file
            }

            test "a kill during a save leaves a whole file" {
                inFolder (fun path ->
                    (fitOf 50 FitMethod.Dense).Save(path "fit.rbf")
                    use child = Process.Start("dotnet", [ self; "--save-for-ever"; path "fit.rbf" ])

                    while not child.HasExited && Array.isEmpty (Directory.GetFiles(path "", "*.tmp")) do
                        Thread.Yield() |> ignore

                    Expect.isFalse child.HasExited "it is saving"
                    child.Kill()
                    child.WaitForExit()

                    Expect.contains
                        [ 50; 40_000 ]
                        (Interpolant.Load(path "fit.rbf")).Report.PointCount
                        "the old or the new")
            }

            test "a disk that takes no more leaves the old file, and nothing else" {
                if OperatingSystem.IsWindows() then
                    skiptest "it limits the size of files through a POSIX shell"

                inFolder (fun path ->
                    (fitOf 50 FitMethod.Dense).Save(path "fit.rbf")
                    let before = File.ReadAllBytes(path "fit.rbf")

                    let limited =
                        "trap '' XFSZ; ulimit -f 200; exec dotnet \"$0\" --save-for-ever fit.rbf"

                    let status, _, messages =
                        run "sh" (path "") [ "DOTNET_EnableWriteXorExecute", "0" ] [ "-c"; limited; self ]

                    Expect.equal status 2 messages
                    mentions [ "fit.rbf: it cannot be written"; "old file is unchanged" ] messages
                    Expect.equal (Directory.GetFiles(path "") |> Array.map File.ReadAllBytes) [| before |] "the folder")
            }

            for culture in [ "de-DE"; "tr-TR"; "sv-SE" ] do
                test $"under {culture} every file and report is the same" {
                    Expect.equal (inCulture culture (fun () -> 1.5.ToString())) "1,5" "the culture is in force"

                    inFolder (fun path ->
                        for local, plain in
                            List.zip
                                (inCulture culture (fun () -> everything path))
                                (inCulture "" (fun () -> everything path)) do
                            Expect.equal local plain "the text")
                }
        ]

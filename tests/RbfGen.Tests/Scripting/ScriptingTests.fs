module RbfGen.Tests.ScriptingTests

open System
open System.IO
open System.Threading.Tasks
open Expecto
open RbfGen
open RbfGen.Tests.Declarations

let private cauchy eps =
    Kernel.radial <@ fun r -> 1.0 / (1.0 + (eps * r) ** 2.0) @>

[<ReflectedDefinition>]
let private taper (power: int) (x: float) =
    if x < 1.0 then pown (1.0 - x) power else 0.0

let private points = Points.halton 2 12

let private same (expected: IKernel) (actual: IKernel) =
    agree
        1e-13
        "the Laplacian"
        (expected.Matrix(Op.Laplacian, points, points).Enumerate())
        (actual.Matrix(Op.Laplacian, points, points).Enumerate())

[<Tests>]
let tests =
    testList
        "Scripting"
        [
            test "a quoted kernel is the declared one, and a sweep compiles once" {
                same (Cauchy 2.0) (cauchy 2.0)
                same (Cauchy 0.5) (cauchy 0.5)
                Expect.equal ((cauchy 2.0).GetType()) ((cauchy 0.5).GetType()) "one type"
                mentions [ "// g0 = 1 / (1 + eps^2 * r^2)"; "ILadder<V>" ] (Kernel.source (cauchy 2.0))
            }

            test "quotations take let, if, pipes, helpers, other kernels and any captured name" {
                let ``a; b``, shape = 2.0, {| Width = 0.5 |}

                same
                    (Wendland 2.0)
                    (Kernel.radial <@ fun r -> let x = r / shape.Width in taper 4 x * (2.0 * ``a; b`` * x + 1.0) @>)

                same
                    (Sinc 3.0)
                    (Kernel.radial
                        <@ fun r -> let over x = Math.Sin x / x in if r = 0.0 then 1.0 else 3.0 * r |> over @>)

                same
                    (Kernel.parse "exp(-(2 * r)^2) + r^3" [])
                    (Kernel.radial <@ fun r -> Gaussian(``a; b``).Value r + max r 0.0 ** 3.0 @>)

                rejects [ "cannot be differentiated"; "ReflectedDefinition" ] (fun () ->
                    Kernel.radial <@ fun r -> Array.sum [| r |] @>)
            }

            test "kernels are built from kernels" {
                same
                    (Kernel.parse "exp(-4 * r^2) * exp(-9 * r^2) + 3 * r^3" [])
                    (Kernel.sum (Kernel.product (Gaussian 2.0) (Gaussian 3.0)) (Kernel.scale 3.0 (Cubic())))

                same (SechHelmholtz2(1.5, 4.0)) (Kernel.particularSolution Equation.Helmholtz 2 4.0 (Sech 1.5))
            }

            test "the cache survives a race, damaged entries and a folder that cannot be made" {
                inFolder (fun path ->
                    let source = Declaration.kernelSource 2 (Quotation.kernel <@ fun r -> r @>)

                    let images =
                        Task
                            .WhenAll(
                                [
                                    for _ in 1..4 -> Task.Run(fun () -> CompileCache.image (path "cache") source)
                                ]
                            )
                            .Result

                    Expect.allEqual images images[0] "all get the same image"
                    let entry = Array.exactlyOne (Directory.GetFiles(path "cache"))
                    let whole = File.ReadAllBytes entry

                    for damaged in [ [||]; whole[..999]; Array.updateAt 900 (whole[900] + 1uy) whole ] do
                        File.WriteAllBytes(entry, damaged)

                        Expect.equal
                            (CompileCache.image (path "cache") source, File.ReadAllBytes entry)
                            (images[0], whole)
                            "it is mended"

                    Expect.equal
                        (CompileCache.image (Path.Combine(entry, "below a file")) source)
                        images[0]
                        "no folder")
            }

            test "tuples and lists are fitted" {
                agree 1e-14 "pairs" [ 2.5 ] [ Rbf.fitPairs (Linear()) [ 0.0, 1.0; 1.0, 4.0 ] |> Rbf.at [ 0.5 ] ]

                agree
                    1e-14
                    "triples"
                    [ 3.0 ]
                    (Rbf.fitTriples (ThinPlate()) [ 0, 0, 1; 1, 0, 2; 0, 1, 2 ]
                     |> Rbf.evaluate (Points.ofPairs [ 1.0, 1.0 ]))
            }

            test "a progress bar is drawn and wiped on a terminal" {
                use terminal = new StringWriter()
                let bar = new ProgressBar("fitting", Some terminal, TimeSpan.Zero)
                (bar :> IProgress<float>).Report 0.5
                (bar :> IDisposable).Dispose()
                Expect.isMatch (string terminal) @"^\rfitting \[#{15} {15}\]  50%\r +\r$" "the bar"
            }

            test "every plot is written as PNG and as SVG in which text stays text" {
                inFolder (fun path ->
                    let grid = Points.grid [ 0.0, 1.0, 20; 0.0, 2.0, 30 ]

                    let values, curves =
                        grid.Points |> Points.map (fun p -> p.X * p.Y), [ "a<b", [ 1.0, 1.0; 2.0, 0.25; 4.0, 0.0625 ] ]

                    for figure in
                        [
                            Plot.line curves
                            Plot.convergence curves
                            Plot.scatter grid.Points values
                            Plot.heatMap grid values
                            Plot.contour grid (Array.create 600 1.0)
                        ] do
                        for name in [ "a.png"; "a.svg" ] do
                            figure
                            |> Plot.title "</svg><script>&"
                            |> Plot.labels "x" "y"
                            |> Plot.save (path name)

                        Expect.equal (File.ReadAllBytes(path "a.png")).[1..3] "PNG"B "the signature"
                        let svg = Xml.Linq.XDocument.Load(path "a.svg")

                        Expect.isEmpty
                            (svg.Descendants()
                             |> Seq.filter (fun element -> element.Name.LocalName = "script"))
                            "no script"

                    agree 1e-14 "the order" [ -2.0 ] [ Plot.order (snd curves[0]) ]
                    rejects [ ".png or .svg" ] (fun () -> box (Plot.save (path "a.jpg") (Plot.line curves))))
            }
        ]

// Grows a Turing pattern on a scan, or with no argument on a torus, and draws it to turing.png.
// Usage: dotnet fsi scripts/turing.fsx [SCAN.ply]
// The reactions are from Schnakenberg, "Simple chemical reaction systems with limit cycle behaviour" (1979).
#load "build.fsx"
#load "rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let torus (p: Point) =
    (Double.Hypot(p.X, p.Y) - 1.0) ** 2.0 + p.Z * p.Z - 0.16

let skin =
    match arguments with
    | [| path |] ->
        let table = Table.Read path

        // A scan has y up, and a picture z.
        Domain.Surface(table.Points(Array.map table.IndexOf [| "z"; "x"; "y" |]))
    | _ -> Domain.LevelSet(torus, [| -1.5; -1.5; -0.5 |], [| 1.5; 1.5; 0.5 |]).Surface()

let nodes = skin.FillCount 10_000

// With these constants the fastest wave has the length 11 in the unit of diffusion, so it spans 9 nodes.
let feed, supply, ratio = 0.1, 0.9, 20.0
let diffusion = (0.8 * nodes.Spacings[0]) ** 2.0
let u, v = Op.Field "u", Op.Field "v"

let reaction =
    Operator.system <@ fun (u: Field) (v: Field) (_: Point) -> u.Value * u.Value * v.Value @>

// The start is the even steady state, with ripples of every length.
let ripple (p: Point) =
    0.05 * sin (1e3 * (p.X + 1.7 * p.Y + 2.9 * p.Z) / nodes.Spacings[0])

let steady = feed + supply

let run =
    Problem(nodes)
        .Interior((dt - diffusion * Op.LaplaceBeltrami) * u + u - reaction, feed)
        .Interior((dt - ratio * diffusion * Op.LaplaceBeltrami) * v + reaction, supply)
        .Initial((fun p -> steady + ripple p), "u")
        .Initial((fun _ -> supply / steady ** 2.0), "v")
        .Evolve(Method.RbfFd 2, 60.0, Stepper.Bdf2 0.5)

let spots = run.Final["u"]

FieldPlot.solution spots
|> Plot.title "A Turing pattern"
|> Plot.save "turing.png"

let values = spots.AtNodes()
printfn $"{nodes.Count} nodes; u runs from %.2f{Array.min values} to %.2f{Array.max values}; wrote turing.png"

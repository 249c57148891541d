module RbfGen.Tests.FormulaTests

open System
open System.Numerics
open Expecto
open RbfGen
open RbfGen.Generators.Symbolics

/// A random formula as text, and the same function on complex numbers. Each is analytic near the positive axis.
let rec private draw (random: Random) (depth: int) : string * (Complex -> Complex) =
    let real (x: float) = Complex(x, 0.0)

    if depth = 0 then
        random.GetItems(
            [|
                "r", id
                "r^2", (fun z -> z * z)
                "(a * r)", (fun z -> real 0.75 * z)
                "0.5", (fun _ -> real 0.5)
                "(1 - r)^3", (fun z -> (real 1.0 - z) ** 3.0)
            |],
            1
        )[0]
    else
        let (x, f), (y, g) = draw random (depth - 1), draw random (random.Next depth)
        let positive z = real 2.0 + f z * f z

        random.GetItems(
            [|
                $"({x} + {y})", (fun z -> f z + g z)
                $"({x} - {y})", (fun z -> f z - g z)
                $"({x} * {y})", (fun z -> f z * g z)
                $"({y} / (2 + ({x})^2))", (fun z -> g z / positive z)
                $"sqrt(2 + ({x})**2)", positive >> Complex.Sqrt
                $"(2 + ({x})^2)^a", (fun z -> positive z ** 0.75)
                $"log(2 + ({x})^2)", positive >> Complex.Log
                $"exp(-{x})", (fun z -> Complex.Exp(-f z))
                $"sin({x})", f >> Complex.Sin
                $"cos({x})", f >> Complex.Cos
                $"tanh({x})", f >> Complex.Tanh
                $"atan({x})", f >> Complex.Atan
                $"(sinh({x}) / cosh({y}))", (fun z -> Complex.Sinh(f z) / Complex.Cosh(g z))
                $"(r * {x} * log(r))", (fun z -> z * f z * Complex.Log z)
            |],
            1
        )[0]

/// d^n / dx^n of f(sqrt(x^2 + y^2)), by Cauchy's integral round a small circle.
let private cauchy (f: Complex -> Complex) (n: int) (x: float) (y: float) =
    let radius, nodes = 0.1, 64

    let sum =
        Array.init nodes (fun k ->
            let turn = Complex.FromPolarCoordinates(1.0, 2.0 * Math.PI * float k / float nodes)
            let z = Complex(x, 0.0) + turn * Complex(radius, 0.0)
            (f (Complex.Sqrt(z * z + Complex(y * y, 0.0))) / Complex.Pow(turn, float n)).Real)
        |> Array.sum

    sum / float nodes * MathNet.Numerics.SpecialFunctions.Factorial n
    / pown radius n

let private parse (text: string) =
    Declaration.guarded (fun () -> FormulaParser.Parse(text, [ "r"; "a" ]))

[<Tests>]
let tests =
    testList
        "Generators.formulas"
        [
            slow
            <| property
                30
                "random formulas compile, and their derivatives equal Cauchy's integrals"
                (fun (FsCheck.DoNotShrink(FsCheck.DoNotSize(seed: int))) ->
                    let text, f = draw (Random seed) 3
                    let kernel = Kernel.parse text [ "a", 0.75 ]

                    for x, y in [ 0.3, 0.4; 0.8, -0.2 ] do
                        for n in 0..4 do
                            let expected = cauchy f n x y

                            let actual =
                                kernel.Sum(Op.D(n, 0), pointsOf [ [ x; y ] ], pointsOf [ [ 0; 0 ] ], [| 1.0 |])[0]

                            below
                                (1e-13 * pown 20.0 n * (1.0 + abs (cauchy f 0 x y)))
                                $"D({n}, 0) of {text}"
                                (abs (actual - expected)))

            property 200 "printing a formula and parsing it again changes nothing" (fun (seed: int) ->
                let once = FormulaPrinter.Text(parse (fst (draw (Random seed) 4)))
                Expect.equal (FormulaPrinter.Text(parse once)) once "the text")

            property
                2000
                "damaged text parses or is refused, and never reaches the source"
                (fun (seed: int) (extra: char) ->
                    let random = Random seed
                    let text = fst (draw random 2)
                    let at = random.Next text.Length

                    let damaged =
                        text
                            .Remove(at, random.Next 2)
                            .Insert(
                                at,
                                string (
                                    if random.Next 3 = 0 then
                                        extra
                                    else
                                        "\";{}/*\\@#\n?:<"[random.Next 13]
                                )
                            )

                    match
                        (try
                            Some(parse damaged)
                         with :? ArgumentException ->
                             None)
                    with
                    | Some formula ->
                        let source =
                            Declaration.kernelSource
                                4
                                {
                                    Formula = formula
                                    Parameters = [ "a", 1.0 ]
                                }

                        Expect.isMatch (source.Split("=> ")[1]) @"^[\w.:@ ()+\-*/%,?<>=!&|]*;\n}\n$" damaged
                        Expect.isFalse (source.Contains "//" || source.Contains "/*") damaged
                    | None -> ())

            test "operators bind as in mathematics" {
                for text, expected in
                    [
                        "-r^2", -4.0
                        "2^-r", 0.25
                        "2^r^3", 256.0
                        "8 / r / 2", 2.0
                        "1 - r - 3", -4.0
                        "r < 3 ? 1e1 : 0", 10.0
                        "ln(e) + 2 * -r", -3.0
                    ] do
                    agree 1e-15 text [ expected ] [ (Kernel.parse text []).Value 2.0 ]
            }

            test "a formula that is wrong, too long or too deep is refused" {
                rejects [ "character 5"; "'x' is not a known name" ] (fun () -> parse "1 + x")
                rejects [ "character 2"; "products with *" ] (fun () -> parse "2r")
                rejects [ "'System' is not a known name" ] (fun () -> parse "System.IO.File.Delete(r)")
                rejects [ "takes 2" ] (fun () -> parse "pow(r)")
                rejects [ "10000" ] (fun () -> parse (String.replicate 5000 "r+" + "r"))
                rejects [ "200 levels" ] (fun () -> parse (String('(', 201) + "r" + String(')', 201)))
                rejects [ "200 levels" ] (fun () -> parse (String('-', 5000) + "r"))
                rejects [ "RBF011" ] (fun () -> Kernel.parse "9^9^9^9 * r" [])

                agree
                    1e-15
                    "200 levels"
                    [ 2.0 ]
                    [ (Kernel.parse (String('(', 200) + "r" + String(')', 200)) []).Value 2.0 ]

                agree
                    1e-15
                    "10,000 characters"
                    [ 4000.0 ]
                    [ (Kernel.parse (String.replicate 1999 "r  + " + "r    ") []).Value 2.0 ]
            }
        ]

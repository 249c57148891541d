module RbfGen.Tests.StorageTests

open System
open System.IO
open System.Numerics
open Expecto
open RbfGen
open RbfGen.Tests.FitTests

let private targets = targetsIn 2 12

let private golden (name: string) =
    Path.Combine(root, "tests", "golden", "v1", name)

let private kinds =
    let where = targetsIn 2 5

    let slopes =
        FitOptions(
            Derivatives =
                [|
                    DerivativeData(where, Op.D(1).Times(fun p -> 1.0 + p.Y), Array.create 5 0.5)
                |],
            Names = [| "x"; "y"; "z" |]
        )

    let rows =
        Points.ofPairs
            [
                for i in 0..74 do
                    for j in 0..1 -> float i / 74.0, float j
            ]

    everyKind
    @ [
        "hermite", fun v -> Interpolant.Fit(Points.halton 2 150, v, Declarations.Cauchy 4.0, options = slopes)
        "iterative",
        fun v -> Interpolant.Fit(Points.halton 2 150, v, Linear(), options = FitOptions(Method = FitMethod.Iterative))
        "multiscale",
        fun v ->
            Interpolant.Fit(Points.halton 2 150, v, Wendland 4.0, options = FitOptions(Method = FitMethod.Multiscale))
        "grown patches",
        fun v -> Interpolant.Fit(rows, v, neighbors = 24, options = FitOptions(Method = FitMethod.PartitionOfUnity))
    ]

/// The bytes with a checksum that is right again.
let private sealedAgain (bytes: byte[]) =
    let body = bytes[.. bytes.Length - 5]

    Array.append
        body
        (BitConverter.GetBytes(
            ~~~(Array.fold (fun (sum: uint32) (next: byte) -> BitOperations.Crc32C(sum, next)) UInt32.MaxValue body)
        ))

let private loadBytes (bytes: byte[]) (check: (unit -> Interpolant) -> unit) =
    inFolder (fun path ->
        File.WriteAllBytes(path "model.rbf", bytes)
        check (fun () -> Interpolant.Load(path "model.rbf")))

[<Tests>]
let tests =
    testList
        "Interpolation.storage"
        [
            for kind, make in kinds do
                test $"a {kind} fit comes back whole, and its file of version 1 still opens" {
                    inFolder (fun path ->
                        let fit = make sample
                        fit.Save(path "model.rbf")

                        let all (each: Interpolant) =
                            each.Evaluate targets,
                            each.Evaluate(targets, Op.D 1),
                            each.Refit(2.0 * sample).Evaluate targets,
                            string each.Report,
                            each.Kernel,
                            each.Smoothing,
                            List.ofSeq each.Names

                        Expect.equal (all (Interpolant.Load(path "model.rbf"))) (all fit) "everything"

                        agree
                            1e-8
                            "the golden file"
                            (fit.Evaluate targets)
                            (Interpolant.Load(golden (kind.Replace(' ', '-') + ".rbf")).Evaluate targets))
                }

            test "a truncated, corrupt, newer or foreign file is refused" {
                let whole = File.ReadAllBytes(golden "dense.rbf")

                let fails parts bytes =
                    loadBytes bytes (fun load ->
                        refuses<InvalidDataException> ("model.rbf" :: parts) (fun () -> load ()))

                for length in [ 3; 20; 100; whole.Length - 1 ] do
                    fails [ "cut short" ] whole[.. length - 1]

                fails [ "checksum" ] (Array.updateAt (whole.Length - 9) (whole[whole.Length - 9] ^^^ 1uy) whole)
                fails [ "version 99"; "newer RbfGen" ] (Array.updateAt 8 99uy whole)
                fails [ "not a saved" ] "x,y,z\n1,2,3\n"B
                fails [ "not a saved" ] [||]

                loadBytes (sealedAgain (Array.updateAt 32 0x70uy whole)) (fun load ->
                    let before = GC.GetAllocatedBytesForCurrentThread()
                    refuses<InvalidDataException> [ "length in it is false" ] (fun () -> load ())

                    below
                        1e6
                        "bytes allocated for a length of 1.9 GB"
                        (float (GC.GetAllocatedBytesForCurrentThread() - before)))
            }

            property
                600
                "a file that is changed and sealed again loads and evaluates, or is refused"
                (fun (FsCheck.DoNotSize(seed: int)) ->
                    let random = Random seed

                    let bytes =
                        File.ReadAllBytes(golden ((fst kinds[random.Next kinds.Length]).Replace(' ', '-') + ".rbf"))

                    let at =
                        if random.Next 2 = 0 then
                            random.Next 520
                        else
                            random.Next bytes.Length

                    bytes[at] <- random.GetItems([| 0uy; 1uy; 2uy; 5uy; 127uy; 255uy |], 1)[0]

                    loadBytes (sealedAgain bytes) (fun load ->
                        match
                            (try
                                Some(load ())
                             with :? InvalidDataException ->
                                 None)
                        with
                        | Some fit ->
                            (try
                                Expect.hasLength (fit.Evaluate targets) 12 "values"
                             with :? ArgumentException ->
                                 ())
                        | None -> ()))

            test "a kernel that is not declared here is named, and a script compiles it from its formula" {
                inFolder (fun path ->
                    let fit = Interpolant.Fit(Points.halton 2 150, sample, Declarations.Cauchy 4.0)
                    fit.Save(path "model.rbf")

                    // The same function in other words, which no assembly declares.
                    let bytes = File.ReadAllBytes(path "model.rbf")

                    let reworded =
                        Text.Encoding.Latin1.GetString(bytes).Replace("(1 + (Epsilon * r)^2)", "((r * Epsilon)^2 + 1)")

                    File.WriteAllBytes(path "model.rbf", sealedAgain (Text.Encoding.Latin1.GetBytes reworded))

                    refuses<InvalidDataException> [ "Declarations.Cauchy"; "(r * Epsilon)^2" ] (fun () ->
                        Interpolant.Load(path "model.rbf", Gaussian 1.0))

                    agree 1e-9 "compiled again" (fit.Evaluate targets) ((Rbf.load (path "model.rbf")).Evaluate targets))
            }
        ]

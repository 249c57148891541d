module RbfGen.Tests.CheckpointTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.Cases

/// The solution is exp(-k t) sin(x).
let private decay (k: float) =
    Problem(line 21)
        .Interior(Op.Dt - k * Op.Laplacian)
        .Boundary([ "xmin"; "xmax" ], Op.Identity, fun p -> exp (-k * p.Time) * sin p.X)
        .Initial(fun p -> sin p.X)

let private evolve (problem: Problem) (stepper: Stepper) (folder: string) (watch: Solution -> unit) =
    problem.Evolve(
        Method.RbfFd 4,
        1.0,
        stepper,
        4,
        SolveOptions(Checkpoints = Checkpoints(folder, TimeSpan.Zero), Observer = watch)
    )

let private interrupted (stepper: Stepper) (folder: string) =
    refuses<TimeoutException> [] (fun () ->
        evolve (decay 1.0) stepper folder (fun u ->
            if u.Time > 0.55 then
                raise (TimeoutException())))

let private onlyLate (u: Solution) =
    Expect.isGreaterThan u.Time 0.55 "a step that was saved"

[<Tests>]
let tests =
    testList
        "Pde.checkpoints"
        [
            for name, stepper in
                [
                    "BDF2", Stepper.Bdf2 0.02
                    "Crank-Nicolson", Stepper.Theta 0.02
                    "adaptive", Stepper.Adaptive()
                    "exponential", Stepper.Exponential 0.05
                ] do
                test $"a resumed {name} run is the uninterrupted one" {
                    inFolder (fun path ->
                        interrupted stepper (path "saved")
                        let whole = (decay 1.0).Evolve(Method.RbfFd 4, 1.0, stepper, 4)
                        let resumed = evolve (decay 1.0) stepper (path "saved") onlyLate

                        for expected, actual in List.zip (List.ofSeq whole) (List.ofSeq resumed) do
                            Expect.equal actual.Report.TimeSteps expected.Report.TimeSteps "the steps"
                            agree 1e-13 "the values" (expected.AtNodes()) (actual.AtNodes()))
                }

            test "the checkpoints of another run are refused" {
                inFolder (fun path ->
                    interrupted (Stepper.Bdf2 0.02) (path "saved")

                    for k, step in [ 1.1, 0.02; 1.0, 0.01 ] do
                        refuses<InvalidDataException> [ "saved"; "another run" ] (fun () ->
                            evolve (decay k) (Stepper.Bdf2 step) (path "saved") ignore))
            }

            test "the golden checkpoint resumes" {
                inFolder (fun path ->
                    let golden = Path.Combine(root, "tests", "golden", "v1", "checkpoints")

                    for file in Directory.GetFiles golden do
                        File.Copy(file, path (Path.GetFileName file))

                    let u = (evolve (decay 1.0) (Stepper.Bdf2 0.02) (path "") onlyLate).Final
                    below 2e-5 "the error" (errorOf (fun p -> exp -1.0 * sin p.X) u))
            }
        ]

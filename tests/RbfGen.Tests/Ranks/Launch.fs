/// Starts programs as the ranks of an MPI job on this machine.
module RbfGen.Tests.Launch

open System
open System.IO
open Expecto

/// PETSC_DIR, or else what scripts/distributed.fsx has installed. The test is skipped without either.
let petsc () =
    let home = Environment.GetFolderPath Environment.SpecialFolder.LocalApplicationData

    [
        Environment.GetEnvironmentVariable "PETSC_DIR"
        Path.Combine(home, "RbfGen", "petsc")
    ]
    |> List.tryFind (fun folder -> not (isNull folder) && File.Exists(Path.Combine(folder, "bin", "mpiexec.hydra")))
    |> Option.defaultWith (fun () -> skiptest "PETSc with MPICH is not installed")

/// Runs this test program with --rank and a name, and returns the job's status and all that it wrote.
let ranks (count: int) (folder: string) (name: string) =
    let locally = $"-launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -n {count}"
    let program = [ "dotnet"; Reflection.Assembly.GetExecutingAssembly().Location ]

    let newer =
        [ "libstdc++.so.6"; "libcrypto.so.3" ]
        |> List.map (fun library -> Path.Combine(petsc (), "lib", library))
        |> List.filter File.Exists

    let status, output, messages =
        run
            (Path.Combine(petsc (), "bin", "mpiexec"))
            folder
            [
                "PETSC_DIR", petsc ()
                "LD_PRELOAD", String.concat ":" newer
                "UCX_TLS", "self,sm"
                "OMP_NUM_THREADS", "1"
                "MPIR_CVAR_CH4_PROGRESS_THROTTLE", "1"
            ]
            [ yield! locally.Split ' '; yield! program; "--rank"; name ]

    status, output + messages

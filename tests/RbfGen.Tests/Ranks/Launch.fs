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
    |> List.tryFind (fun folder -> not (isNull folder) && File.Exists(Path.Combine(folder, "bin", "mpiexec")))
    |> Option.defaultWith (fun () -> skiptest "PETSc with MPI is not installed")

/// Runs this test program with --rank and a name, under MPICH or Open MPI. Returns the job's status and all that it wrote.
let launch (binding: string) (count: int) (folder: string) (name: string) =
    let locally =
        if File.Exists(Path.Combine(petsc (), "bin", "ompi_info")) then
            $"--oversubscribe --mca btl ^tcp,openib,usnic,ofi,uct --bind-to {binding} -n {count}"
        else
            $"-launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -bind-to {binding} -n {count}"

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

let ranks = launch "none"

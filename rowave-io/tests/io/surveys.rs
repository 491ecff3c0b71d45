//! Limits, flags, zero points, signs, units, times and ids, as surveys mean them.

use rowave_io::ReadOptions;

use crate::{rounded, write};

pub const SNANA: &str = "SURVEY: X\nSNID: 7\nVARLIST: MJD FLT FIELD FLUXCAL FLUXCALERR MAG ZPT\nOBS: 1.5 g WFD 3 1 20 31\nEND:\n\
    SNID: 8\nVARLIST: MJD FLT FIELD FLUXCAL FLUXCALERR MAG ZPT\nOBS: 2.5 r WFD 4 1 20 30 # good\n";
pub const GAIA_BULK: &str = "source_id,g_transit_time,g_transit_mag,g_transit_flux,g_transit_flux_error,bp_obs_time,bp_mag,\
    variability_flag_g_reject\n4,\"[1.5,2.5]\",\"[17,18]\",\"[100,100]\",\"[1,1]\",\"[NaN,2.6]\",\"[NaN,19]\",\"[false,true]\"\n";

#[track_caller]
fn check_with(name: &str, content: &str, change: fn(&mut ReadOptions), expected: &str) {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), name, content);
    let shown = rounded(folder.path(), change);
    assert!(
        shown == expected || (!expected.contains('/') && shown.contains(expected)),
        "{content}\ngave {shown}"
    );
}

#[track_caller]
fn check(content: &str, expected: &str) {
    check_with("s.csv", content, |_| (), expected);
}

#[test]
fn limits() {
    check(
        "t,mag,err,band\n1,17,0.1,g\n2,20,-1,g\n3,21,-1,r\n4,18,-99,g\n",
        "s/g mag 1:17±0.1 2>20 -2 | s/r mag 3>21 -1",
    );
    check("t,mag,err\n1,17,-1\n2,18,-1\n", "s/ mag 1:17 2:18");
    check(
        "t,mag,err,limit\n1,17,0.1,20\n2,99.99,99.99,20.5\n3,19,99.9,20\n",
        "s/ mag 1:17±0.1 2>20.5 3>19 -2",
    );
    check("t,mag,tag\n1,17,valid\n2,20,upperlim\n3,15,badquality\n4,18,1\n", "s/ mag 1:17 4:18 2>20 -2");
    check("t,l_Vmag,Vmag,Bmag\n1,>,17,18\n", "s/V mag 1>17 -1 | s/B mag 1:18");
    check("t,flux,limit\n1,5,True\n2,,18.5\n3,6,18.5\n", "s/ flux 3:6 1>5 -2");
    check("t,flux,flux_err\n1,99.990,99.990\n2,3,99.990\n", "s/ flux 2>3 -2");
    check("JD,mag,uncert,val,fainterThan\n1,9,0.1,V,0\n2,11,,Z,1\n3,5,0.1,T,0\n", "s/ mag 1:9±0.1 2>11 -2");
    check("mjd,fid,diffmaglim\n1,2,18.9\n", "s/2 flux 1>100 -1");
}

#[test]
fn an_object_of_limits_is_known_by_the_errors_of_any_other_chunk() {
    let rows = |id: &str, error: &str| {
        (0..40_000).map(|i| format!("{id},{i}.5,20.25,{error}\n")).collect::<String>()
    };
    let table = format!("id,t,mag,err\n{}{}{}", rows("a", "-1"), rows("b", "0.1"), rows("c", "-1"));
    let curves = crate::read_with(table, |_| ()).unwrap();
    assert_eq!([0, 1, 2].map(|place| curves[place].curve().limits().len()), [40_000, 0, 40_000]);
}

#[test]
fn a_mask_blanks_its_own_cell() {
    check("t,mag,mag.mask,limmag\n1,17,False,20\n2,0,True,20.5\n", "s/ mag 1:17 2>20.5 -1");
    check("t,mag,err,err.mask\n1,17,5,True\n2,18,5,True\n", "s/ mag 1:17 2:18");
    check("t,flux,zp,zp.mask\n1,17,25,False\n2,19,0,True\n", "s/ flux 1:17 -1");
}

#[test]
fn rows_after_a_time_are_not_read() {
    let table = "t,mag\n2459000.5,17\n2459001.4,18\n2459001.6,>19\n";
    check_with("s.csv", table, |options| options.as_of = Some("2459001".into()), "s/ mag 2459000.5:17");
    check_with("s.csv", table, |options| options.as_of = Some("59000.5".into()), "s/ mag 2459000.5:17");
    check_with(
        "s.csv",
        table,
        |options| options.as_of = Some("2020-05-31".into()),
        "s/ mag 2459000.5:17 2459001.4:18",
    );
    check_with(
        "s.csv",
        "t,mag\n9000,17\n",
        |options| options.as_of = Some("2020-05-31".into()),
        "as a number",
    );
}

#[test]
fn flags() {
    check("t,mag,bad\n1,17,0\n2,18,True\n3,19,\n", "s/ mag 1:17 3:19 -1");
    check("t,mag,good\n1,17,yes\n2,18,0\n", "s/ mag 1:17 -1");
    check("t,mag,bad\n1,17,0\n2,18,cloud\n", "`cloud` in column `bad` is not a flag");
    check("t,sap_flux,sap_quality\n1,5,128\n2,6,256\n", "s/ flux 1:5 -1");
    check("t,sap_flux,quality\n1,5,128\n2,6,768\n", "s/ flux 2:6 -1");
    check(
        "jd forcediffimflux procstatus infobitssci\n1.5 5 57 0\n2 6 57,56 0\n3 7 0 33554432\n",
        "s/ flux 1.5:5 -2",
    );
    check(
        "t,mag,flux,flux_error,rejected_by_variability\n1,17,100,1,false\n2,18,1,1,true\n",
        "s/ mag 1:17±0.0109 -1",
    );
    check(
        "JD,Magnitude,Uncertainty,Validation Flag\n1,9,,V\n2,<11,,Z\n3,5,0.1,T\n",
        "s/ mag 1:9±0.2 2>11 -2",
    );
    let table = "t,mag,a,b,bad\n1,17,0,0,1\n2,18,4,0,0\n3,19,0,1,0\n";
    check_with("s.csv", table, |options| options.flag_column = Some("a,b".into()), "s/ mag 1:17 -2");
    check_with("s.csv", table, |options| options.flag_column = Some("none".into()), "s/ mag 1:17 2:18 3:19");
}

#[test]
fn zero_points_and_differences() {
    check("t,flux,fluxerr,zp\n1,5,1,25\n2,-990,10,27.5\n3,-99,1,20\n4,5,1,\n", "s/ flux 1:5±1 2:-99±1 -2");
    check("t,psf_flux [adu],zp\n1,50,27.5\n", "s/ flux 1:5");
    check("t,flux [nmgy],zp\n1,50,27.5\n", "s/ flux 1:50");
    check("t,psfFlux,zp\n1,5,20\n", "s/ flux 1:5");
    check_with(
        "s.csv",
        "t,mag,z\n1,-5,22\n",
        |options| options.zero_point_column = Some("z".into()),
        "s/ mag 1:17",
    );
    let alerts = "i:jd,i:magpsf,i:isdiffpos,i:magnr,i:distnr,v:rate,i:diffmaglim\n1,21.4,t,18.9,0.1,0,20\n2,21.4,f,18.9,0.1,0,20\n3,21.4,1,10,8,0,20\n";
    check(alerts, "s/ flux 1:110 2:90 3:110");
    check(&format!("{alerts}4,,,,,,23.9\n"), "s/ flux 1:10 2:-10 3:10 4>1 -1");
    check("mjd,magpsf_corr,isdiffpos\n1,17,-1\n", "s/ mag 1:17");
}

#[test]
fn units_come_before_names_and_after_flags() {
    let ecsv = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: t, datatype: float64}\n# - name: flux\n#   unit: mag(AB)\nt flux\n1 17\n";
    check(ecsv, "s/ mag 1:17");
    check_with("s.csv", ecsv, |options| options.values = Some(rowave_curve::ValueKind::Flux), "s/ flux 1:17");
    check("t,mag [mag],e_mag [mmag]\n1,17,12\n", "s/ mag 1:17±0.012");
    check("t,flux [mJy],flux_err [uJy]\n1,17,500\n", "s/ flux 1:17±0.5");
    check("t,mag [nanomaggies]\n1,17\n", "s/ flux 1:17");
    check("t,light (mJy),light_err (mJy)\n1,17,1\n", "s/ flux 1:17±1");
    check("| t | mag |\n| d | d   |\n| d | mJy |\n  1   17\n", "s/ flux 1:17");
}

#[test]
fn times() {
    check("hjd,jd,mag\n,1,17\n2.1,2,18\n,3,19\n", "s/ mag 1:17 2:18 3:19");
    check("hjd,mjd,mag\n0,1,17\n0,2,18\n", "s/ mag 1:17 2:18");
    check("time,t,mag\n12:30,1,17\n12:40,2,18\n", "s/ mag 1:17 2:18");
    check("t,mag\n2459000.5,17\n59001,18\n9002.5,19\n", "s/ mag 2459000.5:17 2459001.5:18 2459002.5:19");
    check("t,mag\n2459000.5,17\n2001.5,18\n", "s/ mag 2001.5:18 2459000.5:17");
    check("t,mag\n2459000,17\n59001,18\n900000,19\n", "s/ mag 59001:18 900000:19 2459000:17");
    check("date,time,mag\n2020-01-01,03:00,17\n2020-01-01,04:00,18\n", "`03:00` in column `time`");
    check("mjd_g,mag_g,mjd_r,mag_r\n1,17,2,18\n", "s/g mag 1:17 | s/r mag 2:18");
}

#[test]
fn folders_are_columns() {
    check_with("objid=7/filter=g/a.csv", "t,mag,source\n1,17,ZTF\n", |_| (), "7/g mag 1:17");
    check_with("mjd=5/bad=0/a.csv", "id,mag\nx,17\ny,18\n", |_| (), "x/ mag 5:17 | y/ mag 5:18");
    check_with("mjd=5/a.csv", "t,mag\n1,17\n", |_| (), "a/ mag 1:17");
    check_with(
        "run=2/a.csv",
        "t,mag,n\n1,17,3\n",
        |options| options.id_column = Some("run,n".into()),
        "2.3/ mag 1:17",
    );
    check_with(
        "band=g/a.csv",
        "t,mag\n1,17\n",
        |options| options.band_column = Some("none".into()),
        "a/ mag 1:17",
    );
    check_with("_temporary/a.csv", "t,mag\n1,17\n", |_| (), "holds no data files");
}

#[test]
fn layouts() {
    check(SNANA, "7/g flux 1.5:3±1 | 8/r flux 2.5:4±1");
    check(GAIA_BULK, "4/g mag 1.5:17±0.0109 -1 | 4/bp mag 2.6:19 -1");
    check("diaObjectId,mjd,psfFlux\n5,1,2\n,2,3\n0,3,4\n", "5/ flux 1:2");
}
